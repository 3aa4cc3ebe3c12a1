//! Drops the members of archives that no program can reach. The linker reads every member that it is given, and most
//! of the C library's thousands are of no use to the runtime.

use std::collections::HashMap;

use object::{Object, ObjectSymbol};

use crate::archive;

/// What generated code may call besides the runtime: C's functions on doubles.
const MATH_FUNCTIONS: &str = "acos acosh asin asinh atan atan2 atanh cbrt ceil cos cosh exp exp2 expm1 fabs floor fmod \
                              hypot log log10 log1p log2 nearbyint pow rint round sin sinh sqrt tan tanh trunc";

/// Gives one archive for each group of archives, with only the members that a link in that order could load.
pub fn prune<const N: usize>(objects: &[Vec<u8>], groups: [&[Vec<u8>]; N]) -> object::Result<[Vec<u8>; N]> {
    let mut members = Vec::new();
    for (group, archives) in groups.iter().enumerate() {
        for archive in *archives {
            members.extend(archive::members(archive)?.into_iter().map(|member| (group, member)));
        }
    }
    let mut definers = HashMap::new();
    for (index, (_, member)) in members.iter().enumerate() {
        archive::exports(member)?.into_iter().for_each(|name| _ = definers.entry(name).or_insert(index));
    }

    let mut wanted: Vec<&[u8]> = definers.keys().copied().filter(|name| name.starts_with(b"braid_")).collect();
    wanted.extend(MATH_FUNCTIONS.split_whitespace().map(str::as_bytes));
    for object in objects {
        wanted.extend(imports(object)?);
    }
    let mut is_kept = vec![false; members.len()];
    while let Some(name) = wanted.pop() {
        if let Some(&index) = definers.get(name).filter(|&&index| !is_kept[index]) {
            is_kept[index] = true;
            wanted.extend(imports(members[index].1)?);
        }
    }

    let mut pruned = [const { Vec::new() }; N];
    for (group, archive) in pruned.iter_mut().enumerate() {
        let kept = members.iter().zip(&is_kept).filter(|&(member, &is_kept)| is_kept && member.0 == group);
        *archive = archive::write(&kept.map(|(member, _)| member.1).collect::<Vec<_>>())?;
    }
    Ok(pruned)
}

/// The names that make a linker load another member. A weak reference does not.
fn imports(member: &[u8]) -> object::Result<Vec<&[u8]>> {
    let file = object::File::parse(member)?;
    file.symbols().filter(|symbol| symbol.is_undefined() && !symbol.is_weak()).map(|it| it.name_bytes()).collect()
}
