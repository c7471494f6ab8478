//! Something else happens while a run is under way.

use super::*;

#[test]
fn an_input_edited_while_its_stage_runs_lands_nothing_under_the_old_key() {
    let project = gated("old");
    let held = Held::start(&mut project.command("run")).at_gate();
    project.write("note.txt", "new");
    held.release().exits(0);
    assert_eq!(project.read("results/copy/copy.txt"), "OLD");

    for (note, reruns) in [("new", true), ("old", false)] {
        project.write("note.txt", note);
        pass(&mut project.command("run"));
        assert_eq!(project.read("results/copy/copy.txt"), note.to_uppercase());
        assert_eq!(project.nodes("ran").contains("copy"), reruns);
    }
}

#[test]
fn two_runs_fill_one_cache_at_once() {
    let projects = [(); 2].map(|()| {
        let project = Project::with_files();
        project.configure(&format!("{GATED}tables = ['burden']"));
        project.write("note.txt", "note");
        project
    });
    let [first, second] = &projects;
    let runs = projects
        .each_ref()
        .map(|project| Held::start(&mut on_cache_of(first, project, RUN)));
    // Neither can end before both have done the whole analysis.
    for run in runs.map(Held::at_gate) {
        let outcome = run.release().exits(0);
        assert!(!outcome.stderr.contains("damaged"), "{}", outcome.stderr);
    }
    first.ok("cache verify");
    pass(&mut second.command(&format!("{RUN} --out alone")));
    for project in &projects {
        assert_eq!(project.outputs("results"), second.outputs("alone"));
    }
}
