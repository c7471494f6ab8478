//! A cache that several users share, and one that is read-only.

use std::process::Command;

use crate::support::{Outcome, Project};

fn with_items(items: &str) -> Project {
    let project = Project::empty();
    let stage = r#"command = ["sh", "-c", 'echo "$FLOW_ITEM" >out.txt']"#;
    project.write(
        "flow.toml",
        format!("[stages.s]\n{stage}\nfor_each = {items}\noutputs = [\"out.txt\"]\n"),
    );
    project
}

/// Runs a shell command in `folder`, with flow as `$0`, and gives what it printed.
fn shell(folder: &Project, command: &str) -> String {
    let mut shell = Command::new("sh");
    shell.args(["-c", command, env!("CARGO_BIN_EXE_flow")]);
    Outcome::of(shell.current_dir(folder.path("")).env_remove("FLOW_CACHE"))
        .exits(0)
        .stdout
}

#[test]
fn all_that_is_made_in_a_groups_cache_is_open_to_the_group() {
    let project = with_items(r#"["a"]"#);
    shell(
        &project,
        r#"mkdir -m 2775 team && umask 077 && "$0" run --cache team"#,
    );
    let closed = r"find team \( -type d ! -perm -070 \) -o \( -type f ! -perm -040 \)";
    assert_eq!(shell(&project, closed), "");
    assert!(shell(&project, "find team -type f").contains("nodes-v1"));
}

#[test]
#[ignore = "needs root, to act as two users"]
fn a_second_user_reuses_and_adds_to_the_first_ones_results() {
    let team = Project::empty();
    shell(
        &team,
        r#"chmod 755 . && cp "$0" flow && install -d -g 61000 -m 2775 cache"#,
    );
    let run_as = |user: u32, arguments: &str| {
        let project = with_items(&format!(r#"["both", "{user}"]"#));
        let (flow, cache) = (team.path("flow"), team.path("cache"));
        // Each user has a private file of the same content, and cannot read the other's copy.
        project.configure("inputs = ['secret']");
        shell(&project, "echo same > secret && chmod 600 secret");
        let switch =
            format!("PATH=/usr/bin:/bin setpriv --reuid {user} --regid {user} --groups 61000");
        let flow = format!("{} {arguments} --cache {}", flow.display(), cache.display());
        shell(
            &project,
            &format!("umask 022 && chown -R {user} . && {switch} {flow}"),
        );
        project
    };
    run_as(61001, "run");
    let second = run_as(61002, "run");
    assert!(second.nodes("cached").contains("s/both") && second.nodes("ran").contains("s/61002"));
    assert!(run_as(61001, "run -R s").nodes("ran").contains("s/both"));
    run_as(61002, "cache gc --max-size 0");
}

#[test]
fn a_read_only_cache_serves_its_results_and_new_ones_go_elsewhere() {
    let (owner, reader) = (with_items(r#"["a"]"#), with_items(r#"["a", "b"]"#));
    owner.ok("run");
    let listing = "find .flow -type f -exec cksum {} + | sort";
    let before = shell(&owner, &format!("chmod -R a-w .flow && {listing}"));
    let flow = |arguments: &str| {
        let mut command = reader.command(arguments);
        command.arg("--cache").arg(owner.path(".flow"));
        Outcome::of(command.env("XDG_CACHE_HOME", reader.path("private"))).exits(0)
    };
    flow("run").says(&["is read-only", "private"]);
    assert!(reader.nodes("cached").contains("s/a") && reader.nodes("ran").contains("s/b"));
    assert_eq!(reader.read("results/s/a/out.txt"), "a\n");
    flow("run");
    assert!(reader.nodes("ran").is_empty());
    flow("why s/b").prints(&["no earlier run"]);
    flow("run -R s");
    assert!(reader.nodes("ran").contains("s/a"));
    flow("cache gc --max-size 0");
    assert_eq!(
        shell(&owner, &format!("chmod -R u+w .flow && {listing}")),
        before
    );
}

#[test]
fn a_private_input_stays_private_in_a_groups_cache() {
    let project = with_items(r#"["a"]"#);
    project.configure("inputs = ['keys']\n[stages.fails]\ncommand = ['false', 'keys/secret']");
    project.write("keys/secret", "invented-7731");
    let open_copies = |mode: &str| {
        let run = r#"mkdir -p -m 2775 team; "$0" run -k --cache team >/dev/null"#;
        let find = "find team -type f -perm -040 -exec grep -l invented-7731 {} +";
        let found = shell(
            &project,
            &format!("umask 022; chmod {mode}; {run}; {find}; true"),
        );
        found.lines().count()
    };
    // One copy is the blob, and the other lies in the folder of the failed stage.
    let of_file = ["600 keys/secret", "644 keys/secret", "600 keys/secret"];
    assert_eq!(of_file.map(open_copies), [0, 2, 0]);
    let of_folder = ["644 keys/secret", "700 keys", "755 keys"];
    assert_eq!(of_folder.map(open_copies), [2, 0, 2]);
}

#[test]
fn an_export_leaves_out_a_private_source() {
    let project = Project::with_files();
    let export = |mode: &str| {
        shell(&project, &format!("chmod {mode} world/who-daily.csv"));
        let said = project
            .ok("snapshot export world/snapshot.toml e.zip --until clean")
            .stderr;
        let files = flow_stages::project::snapshots::transfer::verify(&project.path("e.zip"));
        (
            files.unwrap(),
            said.matches("the export leaves out").count(),
        )
    };
    let ((some, left_out), (all, none)) = (export("600"), export("644"));
    assert!(left_out > 0);
    assert_eq!((some + left_out, none), (all, 0));
}
