//! On Windows, tract asks the `wmic` program for the processor's cache sizes. Inside a host that opens a console
//! window and holds up the first sound, and under Wine it can hang for good. tract asks once and does without an
//! answer, so it is made to ask while this library can start no program.

use std::cell::Cell;
use std::ffi::c_void;
use std::sync::OnceLock;

type Pointer = *mut c_void;
type CreateProcess = unsafe extern "system" fn(
    Pointer,
    Pointer,
    Pointer,
    Pointer,
    i32,
    u32,
    Pointer,
    Pointer,
    Pointer,
    Pointer,
) -> i32;

const PAGE_READWRITE: u32 = 4;

#[link(name = "kernel32")]
unsafe extern "system" {
    fn VirtualProtect(address: Pointer, bytes: usize, protection: u32, former: *mut u32) -> i32;
}

unsafe extern "C" {
    /// The entry in this library's own import table. The host and other plugins have theirs.
    static mut __imp_CreateProcessW: CreateProcess;
}

static SYSTEM: OnceLock<CreateProcess> = OnceLock::new();

thread_local! {
    static REFUSING: Cell<bool> = const { Cell::new(false) };
}

pub(super) fn settle_cache_sizes() {
    refusing(tract_linalg::cache::cache_info);
}

fn refusing<T>(work: impl FnOnce() -> T) -> T {
    static INSTALLED: OnceLock<()> = OnceLock::new();
    INSTALLED.get_or_init(install);
    REFUSING.set(true);
    let result = work();
    REFUSING.set(false);
    result
}

fn install() {
    let (entry, mut protection) = (&raw mut __imp_CreateProcessW, 0);
    // SAFETY: the entry is an aligned pointer, which is written once, in one store, and only while it is writable.
    unsafe {
        SYSTEM.get_or_init(|| entry.read_volatile());
        if VirtualProtect(entry.cast(), size_of::<CreateProcess>(), PAGE_READWRITE, &mut protection) != 0 {
            entry.write_volatile(create_unless_refusing);
            VirtualProtect(entry.cast(), size_of::<CreateProcess>(), protection, &mut protection);
        }
    }
}

unsafe extern "system" fn create_unless_refusing(
    program: Pointer,
    command: Pointer,
    process_rights: Pointer,
    thread_rights: Pointer,
    inherits: i32,
    flags: u32,
    variables: Pointer,
    folder: Pointer,
    startup: Pointer,
    created: Pointer,
) -> i32 {
    let Some(create) = SYSTEM.get().filter(|_| !REFUSING.get()) else { return 0 };
    // SAFETY: the arguments are the caller's, for this very function.
    unsafe {
        create(
            program,
            command,
            process_rights,
            thread_rights,
            inherits,
            flags,
            variables,
            folder,
            startup,
            created,
        )
    }
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    #[test]
    fn a_program_starts_except_while_refusing() {
        let start = || Command::new("cmd").args(["/c", "exit"]).status();
        assert!(super::refusing(start).is_err());
        assert!(start().unwrap().success());
    }
}
