//! A generated program, as the tree of rules that made it, and the reducer that works on that tree.

#[derive(Default)]
pub struct Program {
    pub nodes: Vec<Node>,
    /// One for each program of a batch.
    pub roots: Vec<usize>,
}

pub struct Node {
    pub rule: &'static str,
    pub simplest: Option<&'static str>,
    pub pieces: Vec<Piece>,
}

pub enum Piece {
    Text(String),
    Node(usize),
}

impl Program {
    pub fn joined(programs: impl Iterator<Item = Program>) -> Program {
        let mut all = Program::default();
        for mut program in programs {
            let offset = all.nodes.len();
            for piece in program.nodes.iter_mut().flat_map(|node| &mut node.pieces) {
                if let Piece::Node(index) = piece {
                    *index += offset;
                }
            }
            all.roots.extend(program.roots.iter().map(|root| root + offset));
            all.nodes.extend(program.nodes);
        }
        all
    }

    pub fn text(&self) -> String {
        let mut text = String::new();
        for &root in &self.roots {
            self.write(root, &mut text);
            text.push('\n');
        }
        text.lines().filter(|line| !line.trim().is_empty()).flat_map(|line| [line.trim_end(), "\n"]).collect()
    }

    /// Indents the node's lines like the one on which it starts.
    fn write(&self, index: usize, text: &mut String) {
        let line = text.rsplit('\n').next().unwrap_or_default();
        let line_break = format!("\n{}", &line[..line.len() - line.trim_start().len()]);
        for piece in &self.nodes[index].pieces {
            match piece {
                Piece::Text(part) => text.push_str(&part.replace('\n', &line_break)),
                Piece::Node(child) => self.write(*child, text),
            }
        }
    }

    /// Makes every simplification after which the program `still_fails`, from the outside in, until none is left.
    pub fn reduce(&mut self, still_fails: impl Fn(&str) -> bool) {
        loop {
            let length = self.text().len();
            // Later code is tried first, since it holds the uses of earlier declarations.
            let mut pending = self.roots.clone();
            while let Some(index) = pending.pop() {
                self.simplify(index, &still_fails);
                pending.extend(self.children(index));
            }
            if self.text().len() >= length {
                return;
            }
        }
    }

    /// Tries the rule's simplest text in the node's place, and then each part of the node that the same rule made.
    fn simplify(&mut self, index: usize, still_fails: &impl Fn(&str) -> bool) {
        let Node { rule, simplest: Some(simplest), .. } = self.nodes[index] else { return };
        let before = self.text();
        let parts = self.nearest(index, rule).into_iter().map(Piece::Node);
        for candidate in [Piece::Text(simplest.into())].into_iter().chain(parts) {
            let original = std::mem::replace(&mut self.nodes[index].pieces, vec![candidate]);
            let text = self.text();
            if text.len() < before.len() && still_fails(&text) {
                return;
            }
            self.nodes[index].pieces = original;
        }
    }

    fn children(&self, index: usize) -> impl Iterator<Item = usize> {
        self.nodes[index].pieces.iter().filter_map(|piece| match piece {
            Piece::Node(child) => Some(*child),
            Piece::Text(_) => None,
        })
    }

    fn nearest(&self, index: usize, rule: &str) -> Vec<usize> {
        let search =
            |child: usize| if self.nodes[child].rule == rule { vec![child] } else { self.nearest(child, rule) };
        self.children(index).flat_map(search).collect()
    }
}
