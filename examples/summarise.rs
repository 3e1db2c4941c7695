//! Prints the most central clauses of a text: those that no satellite lies above.
//!
//!     cargo run --release --example summarise -- data/sample.txt

use rhetor::{Parser, Role};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("give a text file")?;
    let parser = Parser::new()?;
    let text = std::fs::read_to_string(path)?;
    let analysis = parser.parse(&text)?;
    let edus = analysis.edus();

    // Parents come before their children, so a parent's entry is there when its child needs it.
    let mut node_is_central = Vec::new();
    for node in analysis.nodes() {
        let parent_is_central = node.parent.is_none_or(|parent| node_is_central[parent]);
        let is_central = parent_is_central && node.role != Role::Satellite;
        node_is_central.push(is_central);
        if is_central && node.edus.len() == 1 {
            println!("{}", edus[node.edus.start].text);
        }
    }
    Ok(())
}
