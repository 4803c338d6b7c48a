#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| wsimply::fuzzing::problem(wsimply::Format::Wcnf, bytes));
