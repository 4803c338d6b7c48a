//! Enums, outputs and sentences, and the messages about them.

use super::data::echo;
use super::messages::messages;
use super::{assignments, load, load_with};
use crate::base::limits::Limits;
use crate::model::Value;

const HEAD: &str = r#"Data enum Day = [Mon, Tue, Wed]; enum Shift = [Off, "Late night"]; enum Mood = ["Off", Fine];
  table staff(Mood mood, int hours, set of Day away) = [[Fine, 8, [Mon]]];
Variables IntVar s[Day] :: Shift;
Constraints #w[Mon, Off]: s[Mon] = Off @ {1};
"#;

#[test]
fn members_keep_their_enum_and_count_as_positions() {
    let values = r#"Forall(v in [Wed - 1, Max(Mon, Wed), "Late night", Length(Day), Sum([Tue..Wed]), Wed - Mon,
        "Off" < Fine, Count([Off, Off], "Off"), staff["Fine"].hours]) { Minimize v; }"#;
    assert_eq!(echo(&format!("{HEAD}{values}"), &[]), [2, 3, 2, 3, 5, 2, 1, 2, 8]);
    let model = load(&format!(
        "{HEAD}Forall(d in [Mon + 1], r in staff) {{ #n[d + 1, d + 2, d * 1, r, Min(Day)]: True; }}"
    ));
    let origin = &model.constraints.last().unwrap().origin;
    assert_eq!(
        (origin.label.as_deref(), origin.loops.as_deref()),
        (Some("n[Wed,4,2,1,Mon]"), Some("d = Tue, r = Fine"))
    );
}

#[test]
fn members_come_from_the_data_in_every_form() {
    let model = r#"Data enum Who from pay; enum Room; int pay[Who]; table t(Who who, set of Room rooms = []);
        Constraints Forall(v in ["Bo", pay, t.who, t.rooms, "101"]) { Minimize v; }"#;
    let spellings: &[&[(&str, &str)]] = &[
        &[(
            "d.json",
            r#"{"pay": {"Ann": 5, "Bo": 6}, "Room": [102, "101"], "t": [{"who": "bo", "rooms": [101]}, {"who": "Ann"}]}"#,
        )],
        &[(
            "d.json",
            r#"{"Who": ["Ann", "Bo"], "pay": {"Bo": 6, "Ann": 5}, "Room": ["102", "101"], "t": [["Bo", ["101"]], [1]]}"#,
        )],
        &[(
            "d.dzn",
            "pay = [Ann: 5, Bo: 6]; Room = {'102', '101'}; t = [(who: Bo, rooms: {101}), (Ann, {})];",
        )],
        &[(
            "d.dzn",
            "Who = {Ann, Bo}; pay = array1d(Who, [5, 6]); Room = [102, 101]; t = [| Bo, {101} | Ann, {} |];",
        )],
        &[
            ("pay.csv", "Ann,5\nBo,6"),
            ("Room.csv", "Number\n102\n101"),
            ("t.json", r#"[["Bo", [101]], ["Ann"]]"#),
        ],
    ];
    for data in spellings {
        assert_eq!(echo(model, data), [2, 5, 6, 2, 1, 2, 2], "{data:?}");
    }
    let own = r#"Data enum Who from t; table t(Who who, int n = 3) = [["Bo", 1], ["Ann"]]; int twice[w in Who] = 2 * t[w].n;
        Constraints Forall(v in twice) { Minimize v; }"#;
    assert_eq!(echo(own, &[]), [2, 6]);
    assert_eq!(echo(own, &[("t.csv", "who\nCy")]), [6]);
}

#[test]
fn the_new_words_are_names_wherever_they_were() {
    let model =
        "Data int enum = 1, set = 2, of = 3, from = 4, each = 5, table[1] = [6]; Define := 7; output := 8;
        int size[enum in [1, 2]] = [9]; Constraints (set < of) @ {each}; table[enum] > from; Define < output;
        Forall(v in [each, table, Define, output, size]) { Minimize v; }";
    assert_eq!(echo(model, &[]), [5, 6, 7, 8, 9]);
    let model =
        "Data enum Table = [Top]; Table best = Top; table legs(Table from, int to from \"To\") = [[Top, 2]];
        Constraints Table([1], [[best]]); Minimize Sum(legs.from) + Sum(legs.to);";
    assert_eq!(echo(model, &[]), [3]);
}

fn plain(value: &Value) -> String {
    match value {
        Value::Member(names, position) => names.member(*position).unwrap().into(),
        Value::List(items) => format!("[{}]", items.iter().map(plain).collect::<Vec<_>>().join(" ")),
        Value::Int(number) => number.to_string(),
        Value::Bool(truth) => truth.to_string(),
        other => format!("{other:?}"),
    }
}

#[test]
fn in_an_output_variables_are_constants() {
    let outputs = r#"Define late = [d | d in Day, s[d] <> Off];
        Output a = late; Output b[d in late] = [d, s[d], [1..s[d]]]; Output c = Cost() + Length(late) + Distinct(s);
        Output d[i in [2, 1], j in [1..2], i <> j] = w[Mon, Off] Or i = 1; Output e[d in Day] = s[d + 1];
        Output f = MaxRun([s[d] = Off | d in Day], 1) And Not AllDifferent(s);"#;
    let (sources, model) = load_with(&format!("{HEAD}{outputs}"), &[], &Limits::default());
    let model = model.unwrap();
    let solution = model.evaluate(&vec![2, 1, 2].into()).unwrap();
    let shown = model.shown_outputs(&sources, &solution);
    let cells: Vec<_> = shown.iter().map(|output| plain(&Value::List(output.cells.clone()))).collect();
    assert_eq!(
        cells,
        [
            "[[Mon Wed]]",
            "[[Mon Late night [1 2]] [Wed Late night [1 2]]]",
            "[5]",
            "[Missing true false Missing]",
            "[Off Late night Missing]",
            "[true]"
        ]
    );
    let faults: Vec<_> = shown.iter().filter_map(|output| Some(&*output.fault.as_ref()?.message)).collect();
    assert_eq!(
        faults,
        ["the output `e` is incomplete: the index 4 is outside the range Mon..Wed of `s` (with d = Wed)"]
    );
}

#[test]
fn a_sentence_fills_in_what_is_constant() {
    let constraints = r#"Define on(d) = s[d] <> Off;
        Forall(r in staff, d in [Tue]) {
          (Sum([r.hours * on(e) | e in Day, e <> d]) /* a remark */
              >= r.hours + 1) @ {1};
          Not (s[d - 1] in ["Off"]) @ {1};
          (d in r.away) Or (on(d) And s[d] > s[d + 1]);
          s[5 * s[d]] < s[d] @ {1};
          d > Mon Implies False Or s[d] > 1 Or d = Mon Or r.hours = 0;
        }"#;
    let (sources, model) = load_with(&format!("{HEAD}{constraints}"), &[], &Limits::default());
    let model = model.unwrap();
    let solution = model.evaluate(&assignments(&model)[0]).unwrap();
    let said = |id| model.sentence(&sources, id, Some(&solution)).unwrap();
    let all: Vec<_> = model.constraints.ids().map(said).collect();
    let words: Vec<_> =
        all.iter().map(|said| format!("{} / {}", said.text, said.value.as_deref().unwrap_or(""))).collect();
    assert_eq!(
        words,
        [
            "s[Mon] = Off / is Off",
            "Sum([8 * on(e) | e in Day, e <> Tue]) >= 9 / is 0",
            "Not (s[Mon] in [Off]) / is Off",
            "(on(Tue) And s[Tue] > s[Wed]) / ",
            "s[5 * s[Tue]] < s[Tue] / is undefined against Off",
            "s[Tue] > 1 / is Off",
        ]
    );
    let cited = all[1].data.iter().map(|cited| (&*cited.text, sources.snippet(cited.span)));
    assert_eq!(cited.collect::<Vec<_>>(), [("staff[Fine].hours = 8", "8")]);
}

#[test]
fn mistakes() {
    let constraints = [
        "s[Off] = Mon;",
        "Mon in [Off, 1]; Count(s, Tue) = 1; w[Off, Mon];",
        "Forall(r in staff) { s[r] = r.mod_; r.hours.x = 1; Fine.hours = 1; }",
        r#"s[Mon] = "Late nihgt"; Minimize "Off"; Minimize "Nobody";"#,
        "Minimize staff[\"Off\"].hours;",
        "Define f(d) = s[d]; f(Off) = 1; f(Mon, 1) = 1; g(1); Define g(v) = h; Define s = 1;",
        "Define f(d) = s[d + 1]; Forall(d in Day) { f(d) = Off; }",
        "s[Mon] <> Off @ {1 each}; Maximize Leximax(s); Output s = 1; Output o[Day] = 1;",
        "Sum(staff[1 * s[Mon]].away) = 1; Sliding(s, 0, 1, 1); s[Mon] in [] @ {1 each};",
        "(Sum(s) >= 5) @ {2 * (Sum(s) - 5)}; (s[Mon] <= 1) @ {Max(0, 1 - s[Mon])}; (s[Tue] <= 1) @ {3 - s[Tue]};",
    ];
    let models = [
        "Data enum A = [X]; enum B = [X]; enum C from A;",
        "Data enum Shift = [Off]; Shfit usual;",
        "Data enum Shift = {Off};",
        "Data int a[[1, 3]] = [1, 2];",
        "Data enum Who from pay; int pay[Who] = [1]; int n;",
        "Data enum Who from t; table t(Who who, int n) = [[\"Al\", 1], [\"Al\", 2]]; Constraints Minimize t[\"Al\"].n;",
    ];
    let texts =
        constraints.iter().map(|constraint| format!("{HEAD}{constraint}")).chain(models.map(String::from));
    let shown = texts.map(|text| messages(&text, &[])).collect::<Vec<_>>().join("\n");
    insta::assert_snapshot!(shown);
}
