//! The Unix socket that viewers attach to. It stands in a new folder that only its owner can
//! enter, with a path that is short however long the checkpoint's is.

use std::fs::{self, Permissions};
use std::io;
use std::net::Shutdown;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::PathBuf;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use crossbeam_channel::{bounded, select};
use tempfile::TempDir;

use super::claim::{Claim, SOCKET};
use super::link::{Control, Hub};
use super::wire::{self, Frame};

const MOST_VIEWERS: usize = 64;
/// Socket paths hold about 100 bytes.
const LONGEST_FOLDER: usize = 60;

pub struct Server {
    folder: TempDir,
    /// The accepting thread ends once this is gone.
    is_open: Option<Arc<()>>,
}

impl Server {
    pub fn start(claim: &mut Claim, hub: &Hub, control: &Control) -> io::Result<Self> {
        // Not the user's runtime folder, which goes at logout while a detached run stays.
        let parent = Some(std::env::temp_dir())
            .filter(|folder| folder.as_os_str().len() <= LONGEST_FOLDER && folder.is_absolute() && folder.is_dir());
        let private = Permissions::from_mode(0o700);
        let folder = tempfile::Builder::new()
            .prefix("antmend-")
            .permissions(private)
            .tempdir_in(parent.unwrap_or(PathBuf::from("/tmp")))?;
        let socket = folder.path().join(SOCKET);
        let listener = UnixListener::bind(&socket)?;
        fs::set_permissions(&socket, Permissions::from_mode(0o600))?;
        claim.announce(&socket)?;

        let is_open = Arc::new(());
        let (still_open, hub, control) = (Arc::downgrade(&is_open), hub.clone(), control.clone());
        thread::spawn(move || {
            let viewers = Arc::new(());
            for stream in listener.incoming().take_while(|_| still_open.strong_count() > 0) {
                let Ok(stream) = stream else {
                    thread::sleep(Duration::from_millis(100));
                    continue;
                };
                if Arc::strong_count(&viewers) <= MOST_VIEWERS {
                    let (seat, hub, control) = (viewers.clone(), hub.clone(), control.clone());
                    thread::spawn(move || (serve(&stream, &hub, &control), drop(seat)));
                }
            }
        });
        Ok(Self { folder, is_open: Some(is_open) })
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.is_open = None;
        // Wakes the accepting thread.
        let _ = UnixStream::connect(self.folder.path().join(SOCKET));
    }
}

/// Serves one viewer. If it stalls, only this thread waits.
fn serve(stream: &UnixStream, hub: &Hub, control: &Control) -> io::Result<()> {
    stream.set_read_timeout(Some(Duration::from_secs(5)))?;
    wire::greet(stream)?;
    stream.set_read_timeout(None)?;
    let (updates, _token) = hub.subscribe();
    let (is_listening, has_left) = bounded::<()>(0);
    thread::scope(|scope| {
        scope.spawn(move || {
            while let Ok(command) = wire::receive(stream, wire::MOST_COMMAND_BYTES) {
                control.send(command);
            }
            drop(is_listening);
        });
        let mut sent = None;
        while let Some(update) = select! { recv(updates) -> update => update.ok(), recv(has_left) -> _ => None } {
            let is_new = sent.replace(update.scenario.clone()).is_none_or(|sent| !Arc::ptr_eq(&sent, &update.scenario));
            let frame: Frame = (is_new.then_some(update.scenario), update.snapshot);
            if wire::send(stream, &frame).is_err() {
                break;
            }
        }
        stream.shutdown(Shutdown::Both)
    })
}
