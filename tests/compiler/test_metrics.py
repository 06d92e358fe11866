"""`, metric: …` at the end of a line of links. Its errors are in bad_specs/metrics.garant."""

import pytest

import garant
from garant_compiler.compile import Compilation
from garant_dsl.formatting import format_file
from garant_dsl.source import Source

LINE = "channel line { availability: 0.99 }\n"


def metrics(spec, topology=-1):
    return [link.metric for link in Compilation(Source("spec", spec)).model.topologies[topology].links]


def test_every_form_of_a_link_line_takes_a_metric():
    spec = """
    let metric = 7
    topology net {
      links: line, node A, B, C, metric
      link A -- B
      link A -- B, metric: 2
      link main = A -- B : series(line, line), metric: 2.5
      link A -- [B, C] : line,
        metric: metric
      link "n{i}" = B -- C, metric: 10 * i for i in 1..3 if i != 2
      link C -- "metric"
    }
    topology more extends net {
      remove main
      link main = A -- C, metric: 4
    }
    """
    assert metrics(LINE + spec, 0) == [1, 2, 2.5, 7, 7, 10, 30, 1]
    assert metrics(LINE + spec, 1) == [1, 2, 7, 7, 10, 30, 1, 4]


@pytest.mark.parametrize("middle", ["", ": line", 'columns "source", "target"'])
def test_a_file_gives_each_link_its_metric(tmp_path, middle):
    (file := tmp_path / "links.csv").write_text("source,target,metric\nA,B,10\nB,C,\n")
    spec = f'topology net {{ links from "{file.as_posix()}" {middle}, metric: 2 * (row.metric ?? 3) }}'
    assert metrics(LINE + spec) == [20, 6]


def test_a_graph_has_metrics_where_the_spec_states_any(tmp_path):
    (file := tmp_path / "links.csv").write_text("source,target,metric\nA,B,10\n")
    model = garant.loads(
        f"""{LINE}
        topology plain {{ links from "{file.as_posix()}" : line }}
        topology mixed extends plain {{ link A -- B : line, metric: 5 }}"""
    )
    assert [link["metric"] for _, _, link in model.graph("plain").edges(data=True)] == [10]  # only a column
    mixed = [(link["metric"], link.get("row_metric")) for _, _, link in model.graph("mixed").edges(data=True)]
    assert mixed == [(1, 10), (5, None)]


def test_a_let_that_reaches_a_metric_cannot_be_rebound():
    spec = "let m = 2\nchannel line { mtbf: m * 1 h }\ntopology net {\nnode A, B\nlink A -- B : line, metric: m\n}"
    Compilation(Source("spec", spec.replace(", metric: m", "")), parameters=["m"])
    with pytest.raises(garant.SpecError):
        Compilation(Source("spec", spec), parameters=["m"])


def test_the_layout_of_a_metric():
    written = 'topology t {\nlink A--B:line ,metric :2 for i in 1..2\nlinks from "f":line,\nmetric:row.m\n}\n'
    laid_out = (
        'topology t {\n  link A -- B : line, metric: 2 for i in 1..2\n  links from "f" : line,\n    metric: row.m\n}\n'
    )
    assert format_file("spec", written.encode()).decode() == laid_out
