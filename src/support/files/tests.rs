//! What a write keeps. Descriptors, other users and full disks are tried through the binary.

use std::ffi::OsStr;
use std::os::unix::fs::{PermissionsExt, symlink};

use super::draft::Draft;
use super::*;

type Writer = fn(&Path, &[u8]) -> io::Result<()>;
const WRITERS: [Writer; 2] = [write, replace];

fn old_file(mode: u32) -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("file");
    fs::write(&file, "old").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(mode)).unwrap();
    (folder, file)
}

#[test]
fn a_save_keeps_links_and_permissions_and_leaves_no_draft() {
    for writer in WRITERS {
        let (folder, file) = old_file(0o640);
        let link = folder.path().join("link");
        symlink(&file, &link).unwrap();
        writer(&link, b"new").unwrap();
        assert_eq!(fs::read(&file).unwrap(), b"new");
        assert!(link.is_symlink());
        assert_eq!(fs::metadata(&file).unwrap().mode() & 0o777, 0o640);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }
}

#[test]
fn dangling_links_are_written_through_and_a_loop_is_refused() {
    for writer in WRITERS {
        let folder = tempfile::tempdir().unwrap();
        let at = |name: &str| folder.path().join(name);
        fs::create_dir(at("inner")).unwrap();
        symlink("inner/second", at("first")).unwrap();
        symlink("../target", at("inner/second")).unwrap();
        writer(&at("first"), b"new").unwrap();
        assert_eq!(fs::read(at("target")).unwrap(), b"new");
        assert!(at("first").is_symlink() && at("inner/second").is_symlink());

        symlink("loop", at("loop")).unwrap();
        symlink("missing/file", at("nowhere")).unwrap();
        for name in ["loop", "nowhere"] {
            assert!(writer(&at(name), b"new").is_err() && at(name).is_symlink());
        }
        assert!(writer(&at("missing/"), b"new").is_err() && !at("missing").exists());
    }
}

#[test]
fn hard_links_stay_linked_whether_the_file_grows_or_shrinks() {
    let (folder, file) = old_file(0o644);
    let link = folder.path().join("link");
    fs::hard_link(&file, &link).unwrap();
    for text in ["longer than before", "short", ""] {
        write(&file, text.as_bytes()).unwrap();
        assert_eq!(fs::read_to_string(&link).unwrap(), text);
    }
}

#[test]
fn a_replacement_never_touches_the_old_bytes() {
    let (folder, file) = old_file(0o644);
    let link = folder.path().join("link");
    fs::hard_link(&file, &link).unwrap();
    replace(&file, b"new").unwrap();
    assert_eq!(fs::read(&file).unwrap(), b"new");
    assert_eq!(fs::read(&link).unwrap(), b"old");
}

#[test]
fn a_read_only_file_is_refused() {
    for writer in WRITERS {
        let (_folder, file) = old_file(0o444);
        assert_eq!(
            writer(&file, b"new").unwrap_err().kind(),
            io::ErrorKind::PermissionDenied
        );
        assert_eq!(fs::read(&file).unwrap(), b"old");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn attributes_and_access_lists_are_kept_and_none_is_gained() {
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
    for writer in WRITERS {
        let (folder, file) = old_file(0o640);
        let plain = folder.path().join("plain");
        fs::write(&plain, "old").unwrap();
        if set(&file, "user.note", b"kept")
            .and(set(&file, ACCESS, &list))
            .is_err()
        {
            return eprintln!("skipped: this file system has no extended attributes");
        }
        set(folder.path(), "system.posix_acl_default", &list).unwrap();
        writer(&file, b"new").unwrap();
        writer(&plain, b"new").unwrap();
        assert_eq!(get(&file, "user.note").unwrap(), b"kept");
        assert_eq!(get(&file, ACCESS).unwrap(), list);
        assert_eq!(get(&plain, ACCESS), None);
    }
}

#[test]
fn a_write_clears_abandoned_drafts_and_nothing_else() {
    for writer in WRITERS {
        let (folder, file) = old_file(0o644);
        let abandoned = folder.path().join(".antmend-0123456789.draft");
        let users_own = folder.path().join(".antmend-backup");
        fs::write(&abandoned, "half").unwrap();
        fs::write(&users_own, "mine").unwrap();
        let live = Draft::create(folder.path(), 0o600).unwrap();
        writer(&file, b"new").unwrap();
        assert!(!abandoned.exists() && users_own.exists());
        live.rename_to(&file).unwrap();
    }
}

#[test]
fn writers_in_one_folder_never_clear_each_others_drafts() {
    let (folder, file) = old_file(0o644);
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| (0..50).for_each(|_| write(&file, b"new").unwrap()));
        }
    });
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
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
