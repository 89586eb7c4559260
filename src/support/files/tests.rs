//! What a write keeps. Descriptors, other users and full disks are tried through the binary.

use std::ffi::OsStr;
use std::os::unix::fs::{PermissionsExt, symlink};

use super::*;

fn old_file(mode: u32) -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("file");
    fs::write(&file, "old").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(mode)).unwrap();
    (folder, file)
}

#[test]
fn a_save_keeps_links_and_permissions_and_leaves_no_draft() {
    let (folder, file) = old_file(0o640);
    let link = folder.path().join("link");
    symlink(&file, &link).unwrap();
    write(&link, b"new").unwrap();
    assert_eq!(fs::read(&file).unwrap(), b"new");
    assert!(link.is_symlink());
    assert_eq!(fs::metadata(&file).unwrap().mode() & 0o777, 0o640);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
fn dangling_links_are_written_through_and_a_loop_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    fs::create_dir(at("inner")).unwrap();
    symlink("inner/second", at("first")).unwrap();
    symlink("../target", at("inner/second")).unwrap();
    write(&at("first"), b"new").unwrap();
    assert_eq!(fs::read(at("target")).unwrap(), b"new");
    assert!(at("first").is_symlink() && at("inner/second").is_symlink());

    symlink("loop", at("loop")).unwrap();
    symlink("missing/file", at("nowhere")).unwrap();
    for name in ["loop", "nowhere"] {
        assert!(write(&at(name), b"new").is_err() && at(name).is_symlink());
    }
    assert!(write(&at("missing/"), b"new").is_err() && !at("missing").exists());
}

#[test]
fn a_replacement_never_touches_the_old_bytes() {
    let (folder, file) = old_file(0o644);
    let link = folder.path().join("link");
    fs::hard_link(&file, &link).unwrap();
    write(&file, b"new").unwrap();
    assert_eq!(fs::read(&file).unwrap(), b"new");
    assert_eq!(fs::read(&link).unwrap(), b"old");
}

#[test]
fn a_read_only_file_is_refused() {
    let (_folder, file) = old_file(0o444);
    assert_eq!(
        write(&file, b"new").unwrap_err().kind(),
        io::ErrorKind::PermissionDenied
    );
    assert_eq!(fs::read(&file).unwrap(), b"old");
}

#[cfg(target_os = "linux")]
#[test]
fn access_lists_are_kept_and_none_is_gained() {
    use rustix::fs::{XattrFlags, getxattr, setxattr};

    const ACCESS: &str = "system.posix_acl_access";
    // A version, then the tag, permissions and id of: owner, user 4242, group, mask and others.
    let words: [u32; 11] = [
        2, 0x6_0001, !0, 0x6_0002, 4242, 0x4_0004, !0, 0x6_0010, !0, 0x20, !0,
    ];
    let list: Vec<u8> = words.into_iter().flat_map(u32::to_le_bytes).collect();
    let set =
        |path: &Path, name: &str, value: &[u8]| setxattr(path, name, value, XattrFlags::empty());
    let get = |path: &Path, name: &str| {
        let mut value = [0; 256];
        getxattr(path, name, &mut value[..])
            .ok()
            .map(|length| value[..length].to_vec())
    };
    let (folder, file) = old_file(0o640);
    let plain = folder.path().join("plain");
    fs::write(&plain, "old").unwrap();
    if set(&file, ACCESS, &list).is_err() {
        return eprintln!("skipped: this file system has no extended attributes");
    }
    set(folder.path(), "system.posix_acl_default", &list).unwrap();
    write(&file, b"new").unwrap();
    write(&plain, b"new").unwrap();

    assert_eq!(get(&file, ACCESS).unwrap(), list);
    assert_eq!(get(&plain, ACCESS), None);
}

#[test]
fn any_path_is_stored_and_a_plain_one_as_text() {
    #[derive(Debug, PartialEq, serde::Serialize, serde::Deserialize)]
    struct Stored(#[serde(with = "stored_path")] Option<PathBuf>);

    let latin_1 = PathBuf::from(OsStr::from_bytes(b"/caf\xe9"));
    for path in [None, Some(PathBuf::from("/café")), Some(latin_1)] {
        let mut bytes = Vec::new();
        ciborium::into_writer(&Stored(path.clone()), &mut bytes).unwrap();
        let mut as_version_1 = Vec::new();
        if ciborium::into_writer(&path, &mut as_version_1).is_ok() {
            assert_eq!(bytes, as_version_1);
        }
        assert_eq!(
            ciborium::from_reader::<Stored, _>(bytes.as_slice()).unwrap(),
            Stored(path)
        );
    }
}

#[test]
fn an_endless_input_is_refused_at_the_limit() {
    let refusal = read(Path::new("/dev/zero"), 1 << 20).unwrap_err();
    assert!(refusal.to_string().contains("limit of 1 MiB"));
}
