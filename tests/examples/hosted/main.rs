//! The tasks of `cargo xtask` that play the plugin in a host.

mod demo;
#[cfg(target_os = "linux")]
mod panel_cost;
#[cfg(target_os = "linux")]
mod screenshot;

use anyhow::{Result, bail};

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["demo"] => demo::run(),
        #[cfg(target_os = "linux")]
        ["panel-cost", ref plugin @ ..] => panel_cost::run(plugin.first().map(Into::into)),
        #[cfg(target_os = "linux")]
        ["screenshot", ref flags @ ..] => screenshot::run(flags == ["--on-this-display"]),
        _ => bail!("run this through `cargo xtask`"),
    }
}
