//! The language through the built program: the example models, and a model and its data as people save them.

use std::fs;

use serde_json::json;

use crate::common::{Scratch, project_file};

/// Each model of `models/`, with its objectives and its cost.
const OPTIMA: [(&str, &[i64], i64); 11] = [
    ("auction", &[], 25),
    ("circuit", &[], 1),
    ("clique", &[], 2),
    ("curriculum", &[10], 0),
    ("curriculum_soft", &[], 57),
    ("max_cut", &[], 2),
    ("packages", &[], 1),
    ("pigeons", &[], 12),
    ("queens", &[], 0),
    ("roster", &[], 21),
    ("vertex_cover", &[], 3),
];

#[test]
fn every_example_is_built_in_and_has_its_optimum() {
    assert_eq!(
        fs::read_dir(project_file("models")).unwrap().count(),
        OPTIMA.len(),
        "a model has no optimum here"
    );
    let scratch = Scratch::new();
    for (name, objectives, cost) in OPTIMA {
        let text = scratch.run(&format!("example {name}")).exits(0).stdout;
        assert_eq!(text, fs::read_to_string(project_file(&format!("models/{name}.wsy"))).unwrap());
        scratch.write("model.wsy", text);
        let run = scratch.run("model.wsy --json").exits(0);
        let answer = run.json();
        assert_eq!(
            json!([answer["status"], answer["objectives"], answer["cost"]]),
            json!(["optimal", objectives, cost]),
            "{name}"
        );
        assert_eq!(run.stderr, "", "{name} has a warning");
    }
}

#[test]
fn the_examples_do_what_their_comments_invite() {
    let run = |name: &str, flags: &str| {
        let path = project_file(&format!("models/{name}.wsy"));
        Scratch::new()
            .run(&format!("{} --json {flags}", shlex::try_quote(&path).unwrap()))
            .exits(0)
            .json_lines()
    };
    assert_eq!(run("queens", "--all").len(), 92);
    assert_eq!(run("roster", "-D spread=9")[0]["cost"], 17);
    let mut suspects: Vec<_> =
        run("circuit", "--all").iter().map(|answer| answer["violated"][0]["label"].to_string()).collect();
    suspects.sort();
    assert_eq!(suspects, ["\"first_gate\"", "\"second_gate\""]);
}

/// The same text as different editors save it.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect();
    vec![
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace(' ', "\t").replace('\n', "\n\n").into(),
        text.replace(' ', "\u{a0}").trim_end().into(),
        text.chars().map(|letter| u8::try_from(letter).expect("a letter of Windows-1252")).collect(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ]
}

#[test]
fn a_model_and_its_data_read_alike_however_they_were_saved() {
    let model = "% café\nData int größe; bool on[2];\nVariables IntVar x :: [0..9];\nConstraints // two\n x = größe + Sum(on);\n";
    let json = "{\n \"größe\": 3,\n \"on\": [true, false]\n}\n";
    let dzn = "% café\ngröße = 3; % three\non = [true, false];\n";
    let scratch = Scratch::new();
    for (name, data) in [("D.JSON", json), ("d.dzn", dzn)] {
        for (model, data) in savings(model).into_iter().zip(savings(data)) {
            scratch.write("M.WSY", &model);
            scratch.write(name, data);
            let answer = scratch.run(&format!("M.WSY {name} --json")).exits(0).json();
            assert_eq!(answer["variables"]["x"], 4, "{name} with {model:?}");
        }
    }
}

#[test]
fn an_error_in_a_data_file_is_shown_in_that_file() {
    let scratch =
        Scratch::with(&[("m.wsy", "Data int n, t[2, 2];"), ("d.json", "{\"t\": [[1, 2],\n  [3]]}")]);
    scratch.run("m.wsy d.json").exits(1).says("d.json:2:3").says("needs 2 values").says("`n` has no value");
}
