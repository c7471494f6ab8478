//! The schema that `flow init` gives editors. The tests in `src/reference/` check what it says.

use crate::support::Project;

const FILE: &str = ".flow.schema.json";
const RUN: &str = "run --until read --country Examplia";

#[test]
fn init_points_to_a_schema_that_a_run_keeps_current() {
    let project = Project::empty();
    project.ok("init");
    let settings = project.read("flow.toml");
    let pointer = settings.lines().next().unwrap();
    let schema = project.read(pointer.strip_prefix("#:schema ").unwrap());
    assert!(schema.contains("immune_escape") && schema == project.ok("config --schema").stdout);

    project.edit(FILE, |text| text.replace("immune_escape", "of_long_ago"));
    project.ok(&format!("{RUN} -n"));
    assert!(project.read(FILE) != schema);
    project.ok(RUN);
    assert!(project.read(FILE) == schema);
}

#[test]
fn a_users_own_schema_stays_and_a_run_adds_none() {
    let project = Project::empty();
    project.ok(RUN);
    assert!(!project.path(FILE).exists());

    let own = r#"{ "$id": "mine" }"#;
    project.write(FILE, own);
    project.ok("init").says(&[FILE, "left as it is"]);
    project.ok(RUN);
    assert_eq!(project.read(FILE), own);
}
