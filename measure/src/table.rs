//! Markdown tables, printed row by row.

pub fn header(title: &str, columns: &[&str]) {
    println!("\n| {title} | {} |\n|---|{}", columns.join(" | "), "--:|".repeat(columns.len()));
}

pub fn row(name: &str, cells: impl IntoIterator<Item = String>) {
    println!("| {name} | {} |", cells.into_iter().collect::<Vec<_>>().join(" | "));
}

/// A row of numbers.
pub fn numbers(name: &str, decimals: usize, values: impl IntoIterator<Item = f64>) {
    row(name, values.into_iter().map(|value| number(value, decimals)));
}

/// Levels below what 32-bit samples can hold are not given.
pub fn number(value: f64, decimals: usize) -> String {
    const FLOOR_DB: f64 = -150.0;
    if value < FLOOR_DB {
        return format!("below {}", number(FLOOR_DB, 0));
    }
    let scale = 10f64.powi(decimals as i32);
    // Adding zero turns −0 into 0.
    format!("{:.decimals$}", (value * scale).round() / scale + 0.0).replace('-', "−")
}
