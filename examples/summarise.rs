//! Prints the most central clauses of a text: those that no satellite lies above.
//!
//!     cargo run --release --example summarise -- data/sample.txt

use rhetor::{Parser, Role};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("give a text file")?;
    let analysis = Parser::new()?.parse(&std::fs::read_to_string(path)?)?;

    let (edus, mut central) = (analysis.edus(), Vec::new());
    // Parents come before their children.
    for node in analysis.nodes() {
        let is_central =
            node.role != Role::Satellite && node.parent.is_none_or(|parent| central[parent]);
        central.push(is_central);
        if is_central && node.edus.len() == 1 {
            println!("{}", edus[node.edus.start].text);
        }
    }
    Ok(())
}
