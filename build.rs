//! Generates the `.wsy` parser, and compiles the bridge to CaDiCaL's C++ interface.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo:rerun-if-changed=grammar");
    println!("cargo:rerun-if-changed=src/sat/shim.cpp");
    lalrpop::Configuration::new().set_in_dir("grammar").set_out_dir(std::env::var("OUT_DIR")?).process()?;
    cc::Build::new().cpp(true).file("src/sat/shim.cpp").try_compile("wsimply_shim")?;
    Ok(())
}
