//! Tables, as spreadsheets, libraries and people save them.

use serde_json::json;

use crate::examples::{ADD, batch, read, refused, try_task};

const PAIR: &str = "\
x = Input(16)[2]
y = Output(16)[2, 2]
for i in range(2):
    for j in range(2):
        y[i, j].set_to(x[j])
";

#[test]
fn the_layout_of_a_table_changes_nothing() {
    for data in [
        "x,y\n1,2\n3,\n",
        "x,y\r\n1,2\r\n3",
        "Y;X\n2;1\n;3\n;\n;\n",
        "x\ty\t\n1\t2\t\n3\t\t\n",
        "\u{feff}Prices, spring\n\nx;y;Note\n1;2;\"a;\nb\"\n\n  \n3;;\"\"\"Big\"\" one\"\n",
        "sep=;\nx;y\n1;2\n3;\n",
        "Exported: today\nx,anybody\n,\n\"x\",\"y\"\n\"1\",\"2\"\n\"3\",\"\"\n",
        "x, y\n1, \"2\" \n3, \n",
        ",x,y\n0,1.0,2.0\n1,3.0,\n",
        "# x,y\n1.000000000000000000e+00,2e0\n# a remark\n3,\n",
        "x,y\n1,2\nx,y\n3,\n",
        "x,y\n1,2,\n3,,\n",
        "```csv\nx,y\n1,2\n3,\n```\n",
    ] {
        for name in ["d.csv", "d.TSV"] {
            let expected = json!([{"x": 1, "y": 2}, {"x": 3, "y": null}]);
            assert_eq!(read(ADD, name, data), expected, "{data}");
        }
    }
    assert_eq!(read(ADD, "stdin", "x,y\n1,2\n"), json!([{"x": 1, "y": 2}]));
}

#[test]
fn an_array_takes_one_column_or_one_for_each_cell() {
    for data in [
        "x,y\n1 2,3 4; 5 null\n",
        "x,y\n\"[1, 2]\",\"[[3, 4], [5, None]]\"\n",
        "x,y\n[1, 2],[[3, 4], [5, null]]\n",
        "x,y\n[1 2],\"[[3 4]\n [5 null]]\"\n",
        "x;y\n(1,2);\"3, 4\n5, null\"\n",
        "X_0,x[1],y_0,\"y[1, 0]\",y[1][1]\n1,2,3 4,5,\n",
        "x,y[0,0],y[0,1],y[1,0]\n1 2,3,4,5\n",
    ] {
        let expected = json!([{"x": [1, 2], "y": [[3, 4], [5, null]]}]);
        assert_eq!(read(PAIR, "d.csv", data), expected, "{data}");
    }
    let bits = "x = Input(2)[4]\ny = Output(2)\ny.set_to(x[0])";
    assert_eq!(
        read(bits, "d.csv", "x,y\n0010,FALSE"),
        json!([{"x": [0, 0, 1, 0], "y": 0}])
    );
}

#[test]
fn an_error_names_the_row_as_a_spreadsheet_does_and_the_column() {
    let data = "Title\n\nnote,X,y\n\"two\nlines\",1,2\n\n,1,2000\n";
    refused(
        ADD,
        "d.csv",
        data,
        &[
            "row 6, column C (y): `y` is 2000",
            "d.csv:7:4",
            "Output(2001)",
        ],
    );
    for (data, cause) in [
        (
            "x,y\n,2\n",
            "row 2, column A (x): no value for the Input `x`",
        ),
        (
            "x,y\n1,000,5\n",
            "row 2: 3 fields, but the header has 2 columns",
        ),
        ("x,y,note\n1,2,\n1,000,5,\n", "row 3: 4 fields"),
        ("x,y\n\"1,000\",5\n", "group thousands"),
        (
            "x,y,note\n1,2,\"open\n3,4,\n",
            "row 2, column C (note): this quote is not closed",
        ),
        ("x,X,y\n1,2,3\n", "an earlier column names the same cell"),
        ("xx,y\n1,2\n", "rename `xx` to `x`"),
        ("1,2\n3,4\n", "start it with a header: x,y"),
        ("x,y\n", "there is no example"),
        ("\n", "the file is empty"),
    ] {
        refused(ADD, "d.csv", data, &[cause]);
    }
    refused(
        PAIR,
        "d.csv",
        "x\n1 2 3\n",
        &["list of 2 items", "the shape `[:3]`"],
    );
    refused(
        PAIR,
        "d.csv",
        "x_0,x_2\n1,2\n",
        &["column B", "out of range"],
    );
    refused(
        PAIR,
        "d.csv",
        "x_0\n1\n",
        &["row 2: no value for the Input `x[1]`"],
    );
}

#[test]
fn a_batch_column_names_batches_unless_it_is_a_cell() {
    for data in [
        "x,y,Batch\n1,2,Test\n3,4,Train\n5,6,test\n",
        "x,y,batch\n1,2,test\n3,4,\n5,6,test\n",
    ] {
        let task = try_task(ADD, "d.csv", data).unwrap();
        assert_eq!(batch(&task, 0), json!([{"x": 3, "y": 4}]));
        assert_eq!(batch(&task, 1), json!([{"x": 1, "y": 2}, {"x": 5, "y": 6}]));
    }
    refused(
        ADD,
        "d.csv",
        "x,batch\n1,train\n2,test\n3,\n",
        &["row 4: its `batch` is blank"],
    );
    let model = ADD.replace('x', "batch");
    assert_eq!(
        read(&model, "d.csv", "batch,y\n1,2\n"),
        json!([{"batch": 1, "y": 2}])
    );
}

#[test]
fn a_table_without_an_output_is_for_running_and_not_for_searching() {
    let task = try_task(ADD, "d.csv", "x,yy\n1,2\n").unwrap();
    assert!(
        task.unsearchable()
            .unwrap()
            .render(false)
            .contains("rename `yy` to `y`")
    );
    let asserted = format!("{ADD}assert k == 1");
    for (model, data) in [(ADD, "x,y\n1,\n"), (&asserted, "x\n1\n")] {
        assert_eq!(try_task(model, "d.csv", data).unwrap().unsearchable(), None);
    }
}

#[test]
fn a_long_table_is_read_whole_and_one_past_the_limit_is_refused() {
    let rows: String = (0..100_000)
        .map(|at| format!("{},7\n", at % 2000))
        .collect();
    let task = try_task(ADD, "d.csv", &format!("x,y\n{rows}")).unwrap();
    let examples = task.batches()[0].examples();
    assert_eq!(
        (examples.len(), examples[99_999].inputs[0]),
        (100_000, 1999)
    );
    let data = format!("x,y\n{}", "1,2\n".repeat(1_000_001));
    refused(ADD, "d.csv", &data, &["more examples than the limit"]);
}
