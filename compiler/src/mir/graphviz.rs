//! The control-flow graphs of a script's functions in Graphviz's language, for `--emit cfg`.

use std::fmt::{self, Display, Formatter, from_fn};

use super::cfg::{Cfg, Frequency};
use super::{Block, Body, Program, Terminator};
use crate::hir::FunctionId;

/// Longer lines, such as a large jump table's, are cut, and so are longer lists of cases on an edge.
const MAX_LINE: usize = 100;
const MAX_CASES: usize = 6;

impl Program {
    /// One cluster for each function. Blocks that only lead to a throw are grey, and edges that a throw takes dashed.
    pub fn display_graph(&self) -> impl Display {
        from_fn(|f| {
            writeln!(f, "digraph mir {{")?;
            writeln!(f, "  graph [fontname=monospace, labeljust=l, color=gray];")?;
            writeln!(f, "  node [fontname=monospace, fontsize=10, shape=box];")?;
            writeln!(f, "  edge [fontname=monospace, fontsize=10];")?;
            let mut scripts = self.bodies().filter(|&(id, _)| !self.functions[id].declaration.is_library);
            scripts.try_for_each(|(id, body)| self.cluster(f, id, body))?;
            writeln!(f, "}}")
        })
    }

    fn cluster(&self, f: &mut Formatter, id: FunctionId, body: &Body) -> fmt::Result {
        writeln!(f, "  subgraph cluster_{id} {{")?;
        writeln!(f, "    label=\"{}#{}\";", escape(self.name_of(id)), id.as_u32())?;
        let cfg = Cfg::new(body);
        let frequencies = cfg.frequencies(body);
        for &block in &cfg.order {
            let text = self.display_block(body, block).to_string();
            let label: String = text.lines().map(|line| escape(line) + "\\l").collect();
            let style = if frequencies[block] == Frequency::Cold { ", color=gray, fontcolor=gray40" } else { "" };
            writeln!(f, "    {id}_{block} [label=\"{label}\"{style}];")?;
            for (target, attributes) in arrows(&body.blocks[block].terminator) {
                writeln!(f, "    {id}_{block} -> {id}_{target}{attributes};")?;
            }
        }
        writeln!(f, "  }}")
    }
}

/// The blocks that a terminator leads to, each with the attributes of its arrow.
fn arrows(terminator: &Terminator) -> Vec<(Block, String)> {
    let targets = terminator.edges().iter().map(|edge| edge.block);
    let attributes = match terminator {
        Terminator::Branch(..) => [" [label=true]", " [label=false]"],
        Terminator::Guard(..) => ["", " [label=catch, style=dashed]"],
        Terminator::JumpTable { first, .. } => return table_arrows(*first, targets.collect()),
        _ => ["", ""],
    };
    targets.zip(attributes.map(String::from)).collect()
}

/// One arrow for all the cases that share a block.
fn table_arrows(first: i64, mut targets: Vec<Block>) -> Vec<(Block, String)> {
    let default = targets.pop().expect("a jump table has a default");
    let mut cases: Vec<_> = targets.into_iter().zip(first..).filter(|case| case.0 != default).collect();
    cases.sort();
    let arrow = |cases: &[(Block, i64)]| {
        let values: Vec<_> = cases.iter().take(MAX_CASES).map(|case| case.1.to_string()).collect();
        let more = if cases.len() > MAX_CASES { ", …" } else { "" };
        (cases[0].0, format!(" [label=\"{}{more}\"]", values.join(", ")))
    };
    cases.chunk_by(|a, b| a.0 == b.0).map(arrow).chain([(default, " [label=else]".to_owned())]).collect()
}

fn escape(line: &str) -> String {
    let shown = line.char_indices().nth(MAX_LINE).map_or(line.to_owned(), |(end, _)| format!("{}…", &line[..end]));
    shown.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
