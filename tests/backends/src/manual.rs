//! The manual's tables of options are those that the backends declare.

use terpd_plugin_api::Description;

use crate::trial;

fn table(description: &Description) -> String {
    let mut table = String::from("| Option | Default | Values | Meaning |\n|---|---|---|---|\n");
    for option in &description.options {
        let names = [&option.name].into_iter().chain(&option.aliases);
        let names: Vec<String> = names.map(|name| format!("`{name}`")).collect();
        let (default, kind, help) = (&option.default, &option.kind, &option.help);
        table += &format!("| {} | {default} | {kind} | {help} |\n", names.join(", "));
    }
    table
}

#[test]
fn each_backend_has_a_section_with_its_options() {
    let manual = include_str!("../../../docs/backends.md");
    let entrants = trial::complete().into_iter().chain(trial::heuristic());
    for entrant in entrants.chain([trial::sketch()]) {
        let description = entrant.backend.describe();
        let heading = format!("{}\n", description.name);
        let mut sections = manual.split("\n## ");
        let section = sections.find(|section| section.starts_with(&heading));
        let rows = section.unwrap_or_default().lines();
        let rows = rows.skip_while(|line| !line.starts_with("| Option |"));
        let rows = rows.take_while(|line| line.starts_with('|'));
        let found: String = rows.map(|row| format!("{row}\n")).collect();
        let expected = table(&description);
        assert!(
            found == expected,
            "docs/backends.md needs, under {heading}\n{expected}"
        );
    }
}
