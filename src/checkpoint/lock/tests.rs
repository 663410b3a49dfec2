use super::*;
use crate::error::Kind;
use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, Ordering};
use tempfile::tempdir;

fn stranger() -> Holder {
    Holder { host: "node17".into(), pid: 4242, machine: "another".into(), since: SystemTime::UNIX_EPOCH }
}

/// What a kill leaves behind: the file, with no `flock` and no beat.
fn leave_stale(folder: &Path, holder: &Holder) {
    holder.sign(&File::create(folder.join(FILE)).unwrap(), 7).unwrap();
}

#[test]
fn a_live_folder_is_refused_until_it_is_released() {
    let folder = tempdir().unwrap();
    let lock = Lock::acquire(folder.path()).unwrap();
    assert_eq!(holder(folder.path()).unwrap().pid, std::process::id());
    let error = Lock::acquire(folder.path()).unwrap_err();
    assert_eq!(error.kind, Kind::BadInput);
    assert!(error.message.contains(&format!("{} (pid {})", host(), std::process::id())), "{error}");
    drop(lock);
    assert_eq!(holder(folder.path()), None);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn a_holder_that_lingers_is_waited_for() {
    let folder = tempdir().unwrap();
    let lock = Lock::acquire(folder.path()).unwrap();
    thread::spawn(move || {
        thread::sleep(BEAT);
        drop(lock);
    });
    Lock::acquire(folder.path()).unwrap();
}

#[test]
fn a_copy_of_a_live_folder_is_known_to_be_free() {
    let (original, copy) = (tempdir().unwrap(), tempdir().unwrap());
    let _lock = Lock::acquire(original.path()).unwrap();
    fs::copy(original.path().join(FILE), copy.path().join(FILE)).unwrap();
    assert_eq!(Sighting::of(&copy.path().join(FILE)).unwrap().alive(), Some(false));
    Lock::acquire(copy.path()).unwrap();
}

#[test]
fn a_beat_from_another_host_holds_the_folder_without_flock() {
    let folder = tempdir().unwrap();
    leave_stale(folder.path(), &stranger());
    let _lock = Lock::keep(tempfile::tempfile().unwrap(), folder.path().join(FILE), stranger()).unwrap();
    assert_eq!(holder(folder.path()), Some(stranger()));
    assert!(Lock::acquire(folder.path()).unwrap_err().message.contains("node17 (pid 4242)"));
}

#[test]
fn a_silent_host_loses_the_folder_even_if_the_server_keeps_its_flock() {
    let folder = tempdir().unwrap();
    let _flock = claim(&folder.path().join(FILE), &stranger()).unwrap();
    assert_eq!(holder(folder.path()), None);
    let _lock = Lock::acquire(folder.path()).unwrap();
    assert_eq!(holder(folder.path()).unwrap().host, host());
}

#[test]
fn an_unreadable_lock_is_taken_over() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join(FILE), b"\xff{").unwrap();
    Lock::acquire(folder.path()).unwrap();
}

#[test]
fn exactly_one_of_many_takes_a_stale_lock_while_status_looks_on() {
    let folder = tempdir().unwrap();
    leave_stale(folder.path(), &Holder::this_process());
    let (gate, done) = (Barrier::new(6), AtomicBool::new(false));
    let contend = || {
        gate.wait();
        Lock::acquire(folder.path())
    };
    let outcomes = thread::scope(|scope| {
        scope.spawn(|| {
            while !done.load(Ordering::Relaxed) {
                holder(folder.path());
                thread::sleep(Duration::from_millis(1));
            }
        });
        let outcomes = [(); 6].map(|()| scope.spawn(contend)).map(|rival| rival.join());
        done.store(true, Ordering::Relaxed);
        outcomes
    });
    assert_eq!(outcomes.iter().filter(|outcome| matches!(outcome, Ok(Ok(_)))).count(), 1);
}

#[test]
fn the_process_table_stands_in_for_flock() {
    let mut child = std::process::Command::new("true").spawn().unwrap();
    child.wait().unwrap();
    assert!(Holder { pid: child.id(), ..Holder::this_process() }.has_ended());
    assert!(!Holder::this_process().has_ended());
}

#[test]
fn an_unwritable_folder_is_named() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let folder = file.path().join("results");
    let message = Lock::acquire(&folder).unwrap_err().message;
    assert!(message.starts_with(&format!("cannot write to the folder {}", folder.display())), "{message}");
}
