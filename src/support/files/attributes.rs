//! Gives a new file the owner, group, mode and extended attributes of the one that it replaces.

use std::fs::File;
use std::io;
use std::os::unix::fs::{MetadataExt, fchown};

/// Copies all that it may, and fails if anything is left out.
pub fn copy(old: &File, new: &File) -> io::Result<()> {
    let wanted = old.metadata()?;
    let present = new.metadata()?;
    // One at a time, since a user who may not give a file away may still set its group.
    let group = if present.gid() == wanted.gid() {
        Ok(())
    } else {
        fchown(new, None, Some(wanted.gid()))
    };
    let owner = if present.uid() == wanted.uid() {
        Ok(())
    } else {
        fchown(new, Some(wanted.uid()), None)
    };
    let extended = extended::copy(old, new);
    // The mode comes last, because a new owner or access list changes it.
    if new.metadata()?.mode() != wanted.mode() {
        new.set_permissions(wanted.permissions())?;
    }
    group.and(owner).and(extended)
}

/// Access control lists and security labels are among these.
#[cfg(any(target_os = "linux", target_os = "macos"))]
mod extended {
    use std::fs::File;
    use std::io;

    use rustix::fs::{XattrFlags, fgetxattr, flistxattr, fremovexattr, fsetxattr};
    use rustix::io::Errno;

    /// Linux's limit on a value, and on the list of names.
    const MOST_BYTES: usize = 64 << 10;
    /// These vouch for the old contents, so the system drops or renews them at any write.
    const OF_THE_CONTENTS: [&[u8]; 3] = [b"security.capability", b"security.evm", b"security.ima"];

    fn names(file: &File) -> io::Result<Vec<Vec<u8>>> {
        let mut list = vec![0; MOST_BYTES];
        let length = match flistxattr(file, &mut list[..]) {
            Err(Errno::NOTSUP | Errno::NOSYS) => 0,
            listed => listed?,
        };
        let names = list[..length].split(|&byte| byte == 0);
        Ok(names
            .filter(|name| !name.is_empty() && !OF_THE_CONTENTS.contains(name))
            .map(Vec::from)
            .collect())
    }

    fn value(file: &File, name: &[u8]) -> Result<Vec<u8>, Errno> {
        let mut value = vec![0; MOST_BYTES];
        let length = fgetxattr(file, name, &mut value[..])?;
        value.truncate(length);
        Ok(value)
    }

    fn copy_one(old: &File, new: &File, name: &[u8]) -> Result<(), Errno> {
        let wanted = value(old, name)?;
        if value(new, name).is_ok_and(|present| present == wanted) {
            return Ok(());
        }
        fsetxattr(new, name, &wanted, XattrFlags::empty())
    }

    pub fn copy(old: &File, new: &File) -> io::Result<()> {
        let wanted = names(old)?;
        let mut outcome = Ok(());
        // A new file inherits its folder's default access list, which the old one may not have.
        for name in names(new)?.iter().filter(|name| !wanted.contains(name)) {
            outcome = outcome.and(fremovexattr(new, name.as_slice()));
        }
        for name in &wanted {
            outcome = outcome.and(copy_one(old, new, name));
        }
        Ok(outcome?)
    }
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
mod extended {
    pub fn copy(_old: &std::fs::File, _new: &std::fs::File) -> std::io::Result<()> {
        Ok(())
    }
}
