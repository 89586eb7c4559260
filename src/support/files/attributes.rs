//! Gives a new file the owner, group, mode and access list of the one that it replaces.

use std::fs::File;
use std::io;
use std::os::unix::fs::{MetadataExt, fchown};

/// Fails if others would get different rights. Only root can give a file away, so any other writer becomes
/// its owner.
pub fn copy(old: &File, new: &File) -> io::Result<()> {
    let wanted = old.metadata()?;
    let is_group_special = (wanted.mode() >> 3) & 0o7 != wanted.mode() & 0o7;
    if new.metadata()?.gid() != wanted.gid() {
        fchown(new, None, Some(wanted.gid()))
            .or_else(|error| if is_group_special { Err(error) } else { Ok(()) })?;
    }
    let _ = fchown(new, Some(wanted.uid()), None);
    #[cfg(target_os = "linux")]
    copy_access_list(old, new)?;
    // The mode comes last, because a new owner or access list changes it.
    if new.metadata()?.mode() != wanted.mode() {
        new.set_permissions(wanted.permissions())?;
    }
    Ok(())
}

#[cfg(target_os = "linux")]
fn copy_access_list(old: &File, new: &File) -> io::Result<()> {
    use rustix::fs::{XattrFlags, fgetxattr, fremovexattr, fsetxattr};
    use rustix::io::Errno;

    const NAME: &str = "system.posix_acl_access";
    /// Linux's limit on an attribute.
    const MOST_BYTES: usize = 64 << 10;

    let mut list: Vec<u8> = vec![0; MOST_BYTES];
    let copied = match fgetxattr(old, NAME, &mut list[..]) {
        Ok(length) => fsetxattr(new, NAME, &list[..length], XattrFlags::empty()),
        // A new file inherits its folder's default list, which the old one does not have.
        Err(Errno::NODATA) => fremovexattr(new, NAME),
        Err(error) => Err(error),
    };
    match copied {
        Err(Errno::NODATA | Errno::NOTSUP | Errno::NOSYS) => Ok(()),
        copied => Ok(copied?),
    }
}
