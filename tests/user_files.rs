//! An instance touches no file of the user's until its editor opens. Linux reports each touch through inotify.
#![cfg(target_os = "linux")]

use std::ffi::CString;
use std::fs::{self, File};
use std::io::Read;
use std::os::fd::FromRawFd;

use timbrel_tests::{Format, Host, Score};

#[test]
fn an_instance_without_an_editor_opens_nothing_in_the_home_folder() {
    let home = tempfile::tempdir().unwrap();
    let folders = ["", ".config", ".local/share/Timbrel/Instruments", ".local/share/Timbrel/Presets"];
    let folders = folders.map(|folder| home.path().join(folder));
    folders.iter().for_each(|folder| fs::create_dir_all(folder).unwrap());
    let settings = folders[1].join("user-dirs.dirs");
    fs::write(&settings, "XDG_MUSIC_DIR=\"$HOME/Music\"\n").unwrap();
    // SAFETY: this is the process's only test, so no other thread reads the environment. The file is new and ours.
    let mut touches = unsafe {
        std::env::set_var("HOME", home.path());
        ["XDG_CONFIG_HOME", "XDG_DATA_HOME"].into_iter().for_each(|name| std::env::remove_var(name));
        let watcher = libc::inotify_init1(libc::IN_NONBLOCK);
        for folder in folders.map(|folder| CString::new(folder.to_str().unwrap()).unwrap()) {
            assert!(libc::inotify_add_watch(watcher, folder.as_ptr(), libc::IN_ALL_EVENTS) > 0);
        }
        File::from_raw_fd(watcher)
    };
    let mut was_touched = || touches.read(&mut [0; 4096]).is_ok();

    for format in Format::ALL {
        let mut host = Host::new(format).unwrap();
        host.activate(48_000.0).unwrap();
        host.play(&Score::default().note(0.0, 0.1, 60, 90), 0.2).unwrap();
        let state = host.save().unwrap();
        host.restore(&state).unwrap();
    }
    assert!(!was_touched());
    fs::read(settings).unwrap();
    assert!(was_touched());
}
