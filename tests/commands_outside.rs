//! Compiles `src/commands` outside the crate, where only the public API can be reached.

#[path = "../src/commands/mod.rs"]
pub mod commands;

#[test]
fn the_commands_need_only_the_public_api() {
    let run =
        |line: &str| commands::run_named("pdb-scramble", line.split(' ').map(Into::into).collect());
    assert_eq!([run("--count 0"), run("--size 1x1")], [0, 2]);
}
