//! Hash functions.

use sha2::Digest;

use crate::prelude::*;

/// `algorithm` is the name of a case of `HashAlgorithm`.
#[native(plain)]
fn hash(algorithm: Str, data: Str) -> Result<Vec<u8>> {
    let data = data.bytes();
    Ok(match algorithm.bytes() {
        b"Md5" => md5::Md5::digest(data).to_vec(),
        b"Sha1" => sha1::Sha1::digest(data).to_vec(),
        b"Sha224" => sha2::Sha224::digest(data).to_vec(),
        b"Sha256" => sha2::Sha256::digest(data).to_vec(),
        b"Sha384" => sha2::Sha384::digest(data).to_vec(),
        b"Sha512" => sha2::Sha512::digest(data).to_vec(),
        b"Sha512_224" => sha2::Sha512_224::digest(data).to_vec(),
        b"Sha512_256" => sha2::Sha512_256::digest(data).to_vec(),
        b"Sha512T256" => sha2::Sha512::digest(data)[..32].to_vec(),
        b"Sha3224" => sha3::Sha3_224::digest(data).to_vec(),
        b"Sha3256" => sha3::Sha3_256::digest(data).to_vec(),
        b"Sha3384" => sha3::Sha3_384::digest(data).to_vec(),
        b"Sha3512" => sha3::Sha3_512::digest(data).to_vec(),
        _ => return Err(raise(ErrorKind::Argument, format_args!("Unknown hash algorithm `{algorithm}`"))),
    })
}
