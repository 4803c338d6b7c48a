//! The `wsimply` program. All of it lives in the library's `cli`.

fn main() {
    wsimply::run_command_line()
}
