//! Edge lists and saved models.

use asyspa_run::{EdgeList, ModelFile};

fn read<T>(
    text: &str,
    reader: impl Fn(&std::path::Path) -> Result<T, asyspa_files::FileError>,
) -> Result<T, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("file"), text).unwrap();
    reader(&folder.path().join("file")).map_err(|error| error.to_string())
}

#[test]
fn edge_lists_read_as_people_write_them() {
    for text in [
        "0 1\n1 2\n2 0\n",
        "# a ring\r\n0,1\r\n\r\n1,2\r\n2,0",
        "0 1 {}\n1 2 {}\n2 0 {}\n",
        "a -> b\nb -> c\nc -> a\n",
        "w1->w2\nw2->w10\nw10->w1\n",
        "My ring\n To ;FROM\n1;0\n2;1\n0;2\n",
        ",source,target\n0,0.0,1\n1,1.0E+00,2\n2,2.0,0\n",
    ] {
        let edges: Vec<_> = read(text, EdgeList::read).unwrap().graph.edges().collect();
        assert_eq!(edges, [(0, 1), (1, 2), (2, 0)], "{text}");
    }
}

#[test]
fn weights_and_matrices_are_read_with_a_note() {
    for (text, note) in [
        ("0 1 0.5\n1 2 0.5\n2 0 0.5\n", "weights are ignored"),
        ("0 1 1\n1 2 1\n2 0 1\n", "weights are ignored"),
        ("a;b;0,5\nb;c;2\nc;a;1\n", "weights are ignored"),
        ("0 1 {'weight': 0.5}\n1 2 {'weight': 2, 'a': 1}\n2 0 {}\n", "weights are ignored"),
        ("from,to,weight\n0,1,3\n1,2,3\n2,0,3\n", "ignored the column"),
        ("0 1 0\n0 0 1\n1 0 0\n", "i sends to j"),
        ("0 2 0\n0 0 3\n1 0 0\n", "weights are ignored"),
        (
            "5.0e-01 5.0e-01 0.0e+00\n0.0e+00 5.0e-01 5.0e-01\n5.0e-01 0.0e+00 5.0e-01\n",
            "weights are ignored",
        ),
        ("0,1,2\n0,1,0\n0,0,1\n1,0,0\n", "i sends to j"),
        (",0,1,2\n0,0.0,1.0,0.0\n1,0.0,0.0,1.0\n2,1.0,0.0,0.0\n", "i sends to j"),
        ("node,c,b,a\nc,False,False,True\nb,True,False,False\na,False,True,False\n", "i sends to j"),
    ] {
        let list = read(text, EdgeList::read).unwrap();
        assert_eq!(list.graph.edges().collect::<Vec<_>>(), [(0, 1), (1, 2), (2, 0)], "{text}");
        assert!(list.notes.concat().contains(note), "{text}: {:?}", list.notes);
    }
}

#[test]
fn small_matrices_and_short_edge_lists_are_told_apart() {
    for (text, nodes, edges) in [
        ("0 1 1\n1 0 1\n1 1 0\n", 3, 6),
        ("0.5 0.5\n0.5 0.5\n", 2, 2),
        ("1 2\n2 1\n", 2, 2),
        ("0 1\n1 1\n1 0\n", 2, 2),
        ("0 1 2\n1 2 2\n2 3 2\n3 0 2\n", 4, 4),
        ("0 1 0 0\n1 0 0 0\n0 0 0 0\n0 0 0 0\n", 4, 2),
    ] {
        let graph = read(text, EdgeList::read).unwrap().graph;
        assert_eq!((graph.nodes(), graph.edges().count()), (nodes, edges), "{text}");
    }
}

#[test]
fn doubtful_edge_lists_are_refused_at_their_line() {
    for (text, place) in [
        ("0 1\n1 2 3\n2 0\n", "file:2"),
        ("left,right\n0,1\n1,0\n", "file:1"),
        ("0,1\n1,n/a\n1,0\n", "file:2"),
        ("0 1 2\n1 2 3\n2 3 0\n3 0 1\n", "second neighbour"),
        ("0 1 0 0\n0 0 1 0\n1 0 0\n0 0 0 1\n", "square matrix"),
        ("", "has 0"),
    ] {
        let error = read(text, EdgeList::read).unwrap_err();
        assert!(error.contains(place), "{error}");
    }
}

#[test]
fn a_model_opens_by_its_format() {
    assert_eq!(read(r#"{"format":1,"x":[0.1,2],"later":true}"#, ModelFile::read).unwrap().x, [0.1, 2.0]);
    assert!(read(r#"{"format":2,"x":"new"}"#, ModelFile::read).unwrap_err().contains("format 2"));
}
