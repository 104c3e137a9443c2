fn main() -> std::process::ExitCode {
    periphon::run()
}
