//! Tests of the built product. Each call into the plugin's audio thread also fails if it touches the heap.

mod automation;
mod buses;
mod command;
mod headphones;
mod labels;
mod real_time;
mod signals;
mod state;
mod storm;
mod vst3;

use std::sync::LazyLock;

use periphon_tests::{Instance, Product};

const RATE_HZ: f64 = 48_000.0;

static PRODUCT: LazyLock<Product> = LazyLock::new(|| Product::build_for_tests().expect("the product builds"));

/// Parameter ids and their values as text.
type Setup<'a> = &'a [(&'a str, &'a str)];

/// Bus widths and settings that between them run every stage, each with its costliest choice.
const CHAINS: [(usize, Setup); 6] = [
    (12, &[("from", "7.1.4"), ("to", "5.1"), ("height-mode", "adaptive"), ("distance", "2")]),
    (12, &[("from", "stereo"), ("to", "7.1.4"), ("surround-decode", "active"), ("height-extract", "active")]),
    (24, &[("from", "22.2"), ("to", "stereo"), ("downmix", "active"), ("distance", "30")]),
    (16, &[("from", "ambix"), ("from-order", "1"), ("to", "ambix"), ("order", "3"), ("yaw", "30")]),
    (16, &[("from", "ambix"), ("to", "binaural"), ("pitch", "20")]),
    (12, &[("from", "7.1.4"), ("to", "binaural"), ("latency", "live")]),
];

fn inactive(width: usize, setup: Setup) -> Instance {
    let mut instance = Instance::load(&PRODUCT.plugin, width);
    for (id, text) in setup {
        instance.set(id, text);
    }
    instance
}

fn active(width: usize, setup: Setup) -> Instance {
    let mut instance = inactive(width, setup);
    instance.activate(RATE_HZ);
    instance
}
