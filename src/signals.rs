//! Ctrl-C, SIGTERM and SIGHUP.

use std::sync::atomic::{AtomicBool, Ordering};

/// Whether the command watches [`STOP`], and so can end in good order.
static WATCHED: AtomicBool = AtomicBool::new(false);
static STOP: AtomicBool = AtomicBool::new(false);

/// From now on, the first signal only sets this flag. A second one ends the process at once.
pub fn interrupt() -> anyhow::Result<&'static AtomicBool> {
    WATCHED.store(true, Ordering::Relaxed);
    #[cfg(not(unix))]
    ctrlc::set_handler(|| {
        if STOP.swap(true, Ordering::Relaxed) {
            asyspa_files::abandon_outputs(|| std::process::exit(130));
        }
    })?;
    Ok(&STOP)
}

/// From now on, a signal that ends the process first deletes its unfinished outputs.
#[cfg(unix)]
pub fn install() -> std::io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    let ignored: Vec<_> =
        [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|&signal| is_ignored(signal)).collect();
    // `nohup` asks that a hangup change nothing.
    let hangup = Some(SIGHUP).filter(|hangup| !ignored.contains(hangup));
    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM].into_iter().chain(hangup))?;
    std::thread::Builder::new().name("signals".into()).spawn(move || {
        for signal in &mut signals {
            if WATCHED.load(Ordering::Relaxed) {
                if STOP.swap(true, Ordering::Relaxed) {
                    asyspa_files::abandon_outputs(|| signal_hook::low_level::exit(130));
                }
            } else if !ignored.contains(&signal) {
                // Dying of the signal itself tells a calling shell to stop too.
                drop(asyspa_files::abandon_outputs(|| {
                    signal_hook::low_level::emulate_default_handler(signal)
                }));
            }
        }
    })?;
    Ok(())
}

#[cfg(not(unix))]
pub fn install() -> std::io::Result<()> {
    Ok(())
}

#[cfg(unix)]
#[allow(unsafe_code, reason = "no safe wrapper reads a signal's disposition")]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with a null new action the call only writes `old`.
    unsafe {
        let mut old: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut old) == 0 && old.sa_sigaction == libc::SIG_IGN
    }
}
