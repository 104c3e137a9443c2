//! The built plugin's panel in a real window:
//! `xvfb-run cargo test -p periphon-tests --test window -- --ignored --nocapture --test-threads 1`.
#![cfg(all(target_os = "linux", target_env = "gnu"))]

use std::time::{Duration, Instant};

use periphon_tests::{Instance, PanelWindow, Product};

const OPENINGS: usize = 50;
/// Until then the graphics driver is still filling its caches.
const WARM_UP: usize = 5;
/// For each window baseview keeps a keyboard map of about 80 KiB, and Mesa's software driver about 11 KiB.
const LEAKED_KIB_EACH: usize = 110;

#[test]
#[ignore = "needs an X display with OpenGL"]
fn opening_and_closing_the_panel_keeps_its_size_and_frees_its_threads_files_and_memory() {
    let mut instance = Instance::load(&Product::build_for_tests().unwrap().plugin, 12);
    instance.set("to", "5.1");
    instance.activate(48_000.0);
    let mut window = PanelWindow::open(&mut instance, 1.0).unwrap();
    window.resize(&mut instance, [1000, 700]).unwrap();
    play_until_drawn(&mut instance, &mut window);
    window.close(&mut instance);

    let mut usage = Vec::new();
    for _ in 0..WARM_UP + OPENINGS {
        let mut window = PanelWindow::open(&mut instance, 1.0).unwrap();
        assert_eq!(window.size, [1000, 700]);
        play_until_drawn(&mut instance, &mut window);
        window.close(&mut instance);
        std::thread::sleep(Duration::from_millis(100));
        usage.push(Usage::now());
    }
    let (before, after) = (&usage[WARM_UP - 1], &usage[WARM_UP + OPENINGS - 1]);
    println!("before {before:?}\nafter  {after:?}");
    assert_eq!((after.threads, after.open_files), (before.threads, before.open_files));
    assert!(after.heap_kib < before.heap_kib + OPENINGS * LEAKED_KIB_EACH);
}

#[test]
#[ignore = "needs an X display with OpenGL"]
fn a_panel_that_is_drawn_smaller_saves_the_size_of_its_window() {
    let mut instance = Instance::load(&Product::build_for_tests().unwrap().plugin, 12);
    instance.activate(48_000.0);
    let mut window = PanelWindow::open(&mut instance, 1.0).unwrap();
    for size in [[760, 520], [800, 540]] {
        window.resize(&mut instance, size).unwrap();
        // A new zoom takes a frame or two.
        std::thread::sleep(Duration::from_millis(500));
        play_until_drawn(&mut instance, &mut window);
    }
    window.close(&mut instance);
    let state: serde_json::Value = serde_json::from_slice(&instance.save_state()).unwrap();
    assert_eq!(state["panel_size"], serde_json::json!([800, 540]));
}

#[test]
#[ignore = "needs an X display with OpenGL"]
fn the_space_bar_reaches_the_host_and_tab_stays_in_the_panel() {
    const TAB: u32 = 0xFF09;
    let mut instance = Instance::load(&Product::build_for_tests().unwrap().plugin, 12);
    instance.activate(48_000.0);
    let mut window = PanelWindow::open(&mut instance, 1.0).unwrap();
    play_until_drawn(&mut instance, &mut window);
    window.press_key(TAB).unwrap();
    let (space, deadline) = (window.press_key(' '.into()).unwrap(), Instant::now() + Duration::from_secs(30));
    let first = loop {
        assert!(Instant::now() < deadline, "no key reached the host");
        match window.received_key().unwrap() {
            Some(code) => break code,
            None => std::thread::sleep(Duration::from_millis(10)),
        }
    };
    assert_eq!(first, space);
    window.close(&mut instance);
}

fn play_until_drawn(instance: &mut Instance, window: &mut PanelWindow) {
    let deadline = Instant::now() + Duration::from_secs(30);
    // Nothing but the panel's text and meters is this bright.
    while !window.pixels().unwrap().iter().any(|&value| value > 200) {
        assert!(Instant::now() < deadline, "the panel draws nothing");
        instance.play(&vec![vec![0.25; 960]; 12], &[]);
        window.idle(instance).unwrap();
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[derive(Debug)]
struct Usage {
    threads: usize,
    open_files: usize,
    /// Allocated and not yet freed.
    heap_kib: usize,
}

impl Usage {
    fn now() -> Self {
        let count = |folder| std::fs::read_dir(folder).unwrap().count();
        // SAFETY: the call takes no arguments and only reads the allocator's counters.
        #[expect(unsafe_code)]
        let heap = unsafe { libc::mallinfo2() };
        Self {
            threads: count("/proc/self/task"),
            open_files: count("/proc/self/fd"),
            heap_kib: (heap.uordblks + heap.hblkhd) / 1024,
        }
    }
}
