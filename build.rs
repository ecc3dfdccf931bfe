//! Turns on the tests that read the reference data, when `TILEPDB_DATA` says where it is.

fn main() {
    println!("cargo::rustc-check-cfg=cfg(reference_data)");
    println!("cargo::rerun-if-env-changed=TILEPDB_DATA");
    if std::env::var_os("TILEPDB_DATA").is_some_and(|folder| !folder.is_empty()) {
        println!("cargo::rustc-cfg=reference_data");
    }
}
