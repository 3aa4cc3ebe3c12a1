//! Reads and writes static libraries, in the GNU `ar` format. The build script shares this file.

use object::read::archive::ArchiveFile;
use object::{Object, ObjectSymbol};

const HEADER_SIZE: usize = 60;

/// The objects in an archive.
pub fn members(archive: &[u8]) -> object::Result<Vec<&[u8]>> {
    ArchiveFile::parse(archive)?.members().map(|member| member?.data(archive)).collect()
}

/// The names that an object defines for others.
pub fn exports(member: &[u8]) -> object::Result<Vec<&[u8]>> {
    let file = object::File::parse(member)?;
    file.symbols().filter(|symbol| symbol.is_global() && !symbol.is_undefined()).map(|it| it.name_bytes()).collect()
}

/// An archive of the objects, with the index that linkers search. Members are named by their position.
pub fn write(members: &[&[u8]]) -> object::Result<Vec<u8>> {
    let exports = members.iter().map(|member| exports(member)).collect::<object::Result<Vec<_>>>()?;
    let names: Vec<u8> = exports.iter().flatten().flat_map(|name| name.iter().copied().chain([0])).collect();
    let count: usize = exports.iter().map(Vec::len).sum();

    let mut archive = b"!<arch>\n".to_vec();
    let mut index = (count as u32).to_be_bytes().to_vec();
    let mut offset = archive.len() + stored_size(4 + 4 * count + names.len());
    for (member, exports) in members.iter().zip(&exports) {
        index.extend((offset as u32).to_be_bytes().repeat(exports.len()));
        offset += stored_size(member.len());
    }
    index.extend(names);

    append(&mut archive, "/", &index);
    for (position, member) in members.iter().enumerate() {
        append(&mut archive, &format!("braid{position}.o/"), member);
    }
    Ok(archive)
}

fn stored_size(size: usize) -> usize {
    HEADER_SIZE + size.next_multiple_of(2)
}

fn append(archive: &mut Vec<u8>, name: &str, data: &[u8]) {
    let (time, owner, group, mode, size) = (0, 0, 0, 644, data.len());
    archive.extend(format!("{name:<16}{time:<12}{owner:<6}{group:<6}{mode:<8}{size:<10}`\n").bytes());
    archive.extend_from_slice(data);
    archive.resize(archive.len().next_multiple_of(2), b'\n');
}
