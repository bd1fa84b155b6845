//! JSON from serde's derives, keyed by field name.

use crate::workloads::Device;

pub fn to_slice<'b>(device: &Device, buffer: &'b mut [u8]) -> serde_json::Result<&'b [u8]> {
    let mut rest = &mut *buffer;
    serde_json::to_writer(&mut rest, device)?;
    let unused = rest.len();
    Ok(&buffer[..buffer.len() - unused])
}

pub fn from_slice(payload: &[u8]) -> serde_json::Result<Device> {
    serde_json::from_slice(payload)
}
