//! Reads a file or a folder and counts its objects: `cargo run --example count -- <path>`.

use std::path::PathBuf;

use lwm2m_definitions::{read_file, read_folder};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = PathBuf::from(
        std::env::args_os()
            .nth(1)
            .ok_or("name a file or a folder")?,
    );
    let read = if path.is_dir() {
        read_folder(path)
    } else {
        read_file(path)
    }?;
    println!("{} objects", read.objects().len());
    Ok(())
}
