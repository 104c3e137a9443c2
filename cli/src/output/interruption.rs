//! Cleans up when the user or the system ends the process. Without this a render still works, so errors are ignored.

/// Calls `clean_up` before the process ends, and holds on to its result until then.
#[cfg(unix)]
pub(super) fn before_exit<Guard: 'static>(clean_up: fn() -> Guard) {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};

    let hang_up = (!is_under_nohup()).then_some(SIGHUP);
    let Ok(mut signals) =
        signal_hook::iterator::Signals::new([SIGINT, SIGQUIT, SIGTERM, SIGXFSZ].into_iter().chain(hang_up))
    else {
        return;
    };
    let _ = std::thread::Builder::new().spawn(move || {
        // Once it is caught, a limit on file size shows as a failed write, like a full disk.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            let _guard = clean_up();
            // A shell stops a loop only if the command died of the signal itself.
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}

/// Whether the process was started to outlive a hang-up. Linux lists the signals that are ignored. Elsewhere the sign
/// is that `nohup` takes standard error away from the terminal.
#[cfg(unix)]
fn is_under_nohup() -> bool {
    use std::io::IsTerminal;

    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    ignored.map_or_else(|| !std::io::stderr().is_terminal(), |mask| mask >> (signal_hook::consts::SIGHUP - 1) & 1 == 1)
}

#[cfg(windows)]
pub(super) fn before_exit<Guard: 'static>(clean_up: fn() -> Guard) {
    const INTERRUPTED_EXIT_CODE: i32 = 130;
    let _ = ctrlc::set_handler(move || {
        let _guard = clean_up();
        std::process::exit(INTERRUPTED_EXIT_CODE);
    });
}
