"""Every layout that is read, and some that are not, as the programs that they come from write them.

A writer gets a graph on 0 to n - 1 and a random source, and returns a file's name and content. The graph has
no isolated vertex, since half of the layouts cannot hold one.
"""

import io
import json
import re
from functools import partial

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import scipy.io
import scipy.sparse

NAMES = re.findall(r"\w+", "Ann Bo Cyril Dana Emil Fay Gus Hana Ivo Jo Kim Lev Mira Noor Otto Pia")
LAYOUTS = {}
UNSUPPORTED = {}


def layout(writer):
    LAYOUTS[writer.__name__] = writer
    return writer


def unsupported(writer):
    UNSUPPORTED[writer.__name__] = writer
    return writer


def edges(G, rng, base=None):
    """From 0 or 1, and either sorted or in no order."""
    base = rng.choice([0, 1]) if base is None else base
    pairs = sorted((min(e) + base, max(e) + base) for e in G.edges)
    if rng.random() < 0.5:
        pairs = [rng.choice([e, e[::-1]]) for e in rng.sample(pairs, len(pairs))]
    return pairs


def named_edges(G, rng):
    return [(NAMES[u], NAMES[v]) for u, v in edges(G, rng, 0)]


def any_edges(G, rng):
    return rng.choice([edges, edges, named_edges])(G, rng)


def rows(items, between=" "):
    return "".join(between.join(map(str, row)) + "\n" for row in items)


def matrix(G):
    return nx.to_numpy_array(G, range(len(G)), int)


def neighbours(G, base=0):
    return [[w + base for w in sorted(G[v])] for v in range(len(G))]


def graph6(G):
    return nx.to_graph6_bytes(G, nodes=range(len(G)), header=False).decode().strip()


def saved(save, *args):
    save(file := io.BytesIO(), *args)
    return file.getvalue()


def table(header, row, name, G, rng):
    between = rng.choice(",;\t") if name.endswith("csv") else rng.choice(" \t")
    body = [row(i, *edge, rng) for i, edge in enumerate(any_edges(G, rng))]
    return name, rows([header] * bool(header) + body, between)


for title, header, row in [
    ("pairs", None, lambda i, u, v, rng: (u, v)),
    ("headed", ("source", "target"), lambda i, u, v, rng: (u, v)),
    ("from_to", ("From", "To", "Weight"), lambda i, u, v, rng: (u, v, rng.randint(1, 9))),
    ("odd_header", ("u", "v"), lambda i, u, v, rng: (u, v)),
    ("whole_weights", None, lambda i, u, v, rng: (u, v, rng.randint(1, 9))),
    ("unit_weights", None, lambda i, u, v, rng: (u, v, 1)),
    ("weights", None, lambda i, u, v, rng: (u, v, round(rng.random() + 0.01, 2))),
    ("numbered_rows", ("id", "source", "target"), lambda i, u, v, rng: (i + 1, u, v)),
]:
    LAYOUTS[f"{title}_csv"] = partial(table, header, row, "g.csv")
    LAYOUTS[f"{title}_text"] = partial(table, header, row, "g.txt")


@layout
def pandas_index(G, rng):
    return "g.csv", rows([("", "a", "b")] + [(i, *e) for i, e in enumerate(any_edges(G, rng))], ",")


@layout
def r_table(G, rng):
    body = [(f'"{i + 1}"', *e) for i, e in enumerate(edges(G, rng, 1))]
    return "g.csv", rows([('""', '"V1"', '"V2"'), *body], ",")


@layout
def networkx_data(G, rng):
    return "g.edgelist", rows((*e, rng.choice(["{}", "{'weight': 2}"])) for e in any_edges(G, rng))


@layout
def counted(G, rng):
    remark = rng.choice(["", "", "* the end\n", "END\n"])
    return "g.txt", rows([(len(G), G.size()), *edges(G, rng)]) + remark


@layout
def counted_with_gaps(G, rng):
    ids = sorted(rng.sample(range(100, 200), len(G)))
    return "g.txt", rows([(len(G), G.size())] + [(ids[u], ids[v]) for u, v in edges(G, rng, 0)])


@layout
def below_order(G, rng):
    return "g.txt", rows([[len(G)], *edges(G, rng)])


@layout
def dimacs(G, rng):
    return "g.txt", rows([("p edge", len(G), G.size())] + [("e", *e) for e in edges(G, rng, 1)])


@layout
def pace(G, rng):
    return "g.gr", rows([("p tw", len(G), G.size()), *edges(G, rng, 1)])


@layout
def metis(G, rng):
    return rng.choice(["g.graph", "g.txt"]), rows([(len(G), G.size()), *neighbours(G, 1)])


@layout
def smat(G, rng):
    arcs = [(v, w, 1) for v, row in enumerate(neighbours(G)) for w in row]
    return rng.choice(["g.smat", "g.txt"]), rows([(len(G), len(G), len(arcs)), *arcs])


@layout
def counted_neighbours(G, rng):
    return "g.txt", rows([(len(G), G.size()), *neighbours(G)])


@layout
def bare_neighbours(G, rng):
    return "g.txt", rows(neighbours(G, rng.choice([0, 1])))


@layout
def lad(G, rng):
    return rng.choice(["g.lad", "g"]), rows([[len(G)]] + [[len(row), *row] for row in neighbours(G)])


@layout
def full_adjacency_list(G, rng):
    return rng.choice(["g.adjlist", "g.txt"]), rows([v, *row] for v, row in enumerate(neighbours(G)))


def with_colons(G, base=1, end=()):
    return rows([f"{v + base}:", *row, *end] for v, row in enumerate(neighbours(G, base)))


@layout
def house_of_graphs(G, rng):
    invariants = rng.choice(["", "\nAcyclic: No\nAverage Degree: 2.5\nGirth: 3\n"])
    return "g.txt", with_colons(G) + invariants


@layout
def planarity(G, rng):
    base = rng.choice([0, 1])
    return rng.choice(["g.txt", "g.AdjList.txt"]), f"N={len(G)}\n" + with_colons(G, base, [base - 1])


@layout
def dreadnaut(G, rng):
    lists = [",".join(str(w) for w in row if w > v) for v, row in enumerate(neighbours(G))]
    return "g.dr", f"n{len(G)}\n" + ";\n".join(lists) + ".\n"


@layout
def showg(G, rng):
    lines = rows([f"{v:3} :", " ".join(map(str, row)) + ";"] for v, row in enumerate(neighbours(G)))
    return "g.txt", f"\nGraph 1, order {len(G)}.\n{lines}"


@layout
def plantri(G, rng):
    return "g.txt", f"{len(G)} " + ",".join("".join(chr(97 + w) for w in row) for row in neighbours(G)) + "\n"


@layout
def sif(G, rng):
    return "g.sif", rows(((u, "pp", v) for u, v in named_edges(G, rng)), "\t")


@layout
def lgl(G, rng):
    lists = [(v, [w for w in row if w > v]) for v, row in enumerate(neighbours(G))]
    return "g.lgl", "".join(f"# {NAMES[v]}\n" + rows([NAMES[w]] for w in row) for v, row in lists if row)


@layout
def dl(G, rng):
    return "g.dl", f"dl n={len(G)}\nformat=edgelist1\ndata:\n" + rows(edges(G, rng, 1))


@layout
def dot(G, rng):
    return "g.dot", "graph G {\n" + "".join(f"  {u} -- {v};\n" for u, v in any_edges(G, rng)) + "}\n"


@layout
def by_networkx(G, rng):
    kinds = ["gml", "graphml", "gexf", "pajek", "adjlist", "multiline_adjlist", "sparse6"]
    write = getattr(nx, f"write_{rng.choice(kinds)}")
    return "g", saved(lambda file: write(G, file))


@layout
def multicode(G, rng):
    higher = [[*(w for w in row if w > v + 1), 0] for v, row in enumerate(neighbours(G, 1)[:-1])]
    return "g.mc", b">>multi_code<<" + bytes([len(G), *(w for row in higher for w in row)])


@layout
def bare_matrix(G, rng):
    top = rng.choice(
        [
            "",
            "",
            f"{len(G)}\n",
            f"{len(G)} {len(G)}\n",
            f"{len(G)} {G.size()}\n" * (len(G) > 3),
            "dim = 9, degree = 4, mu = 2\n",
        ]
    )
    return "g.txt", top + rows(matrix(G), rng.choice([" ", "", "\t"] if top else [" ", "", ",", "\t"]))


@layout
def named_matrix(G, rng):
    A, names = matrix(G), NAMES[: len(G)]
    if rng.random() < 0.5:
        A, names = np.block([[A, A.sum(1)[:, None]], [A.sum(0), A.sum()]]), [*names, "Total"]
    return "g.csv", rows([["", *names]] + [[name, *row] for name, row in zip(names, A, strict=True)], ",")


@layout
def matrix_with_text(G, rng):
    names, note = NAMES[: len(G)], ["Note", *(rng.choice(["new", "see above"]) for _ in G)]
    columns = [[name, *column] for name, column in zip(names, matrix(G), strict=True)]
    if len(G) > 3:
        columns.insert(rng.choice([0, len(G)]), note)
    columns.insert(rng.choice([0, len(columns)]) * (len(G) > 3), ["", *names])
    return "g.csv", rows(zip(*columns, strict=True), ",")


@layout
def closed(G, rng):
    base = rng.choice([0, 1])
    top = [(len(G), G.size())] * rng.choice([0, 1])
    return "g.txt", rows([*top, *edges(G, rng, base), *[(base - 1, base - 1)] * (G.size() > 1)])


@layout
def triangle(G, rng):
    A, n = matrix(G), len(G)
    halves = [A[v, v + 1 :] for v in range(n - 1)], [A[v, :v] for v in range(1, n)]
    return "g.txt", rows(rng.choice(halves), rng.choice([" ", ""]))


@layout
def incidence(G, rng):
    M = nx.incidence_matrix(G, range(len(G))).toarray().astype(int)
    return "g.txt", rows(rng.choice([M, M.T]))


@layout
def seidel(G, rng):
    return "g.txt", rows(1 - 2 * matrix(G) - np.eye(len(G), dtype=int))


@layout
def distances(G, rng):
    return "g.txt", rows(np.nan_to_num(nx.floyd_warshall_numpy(G, range(len(G))), posinf=-1).astype(int))


@layout
def sparse_print(G, rng):
    base, between, one = rng.choice([(1, ",", "        1"), (0, ", ", "\t1.0")])
    arcs = [(v + base, w) for v, row in enumerate(neighbours(G, base)) for w in row]
    return "g.txt", "".join(f"  ({u}{between}{v}){one}\n" for u, v in arcs)


@layout
def pair_lines(G, rng):
    form = rng.choice(["({}, {}),", "({}, {})", "({},{})", "[{}, {}],", "{{{}, {}}}", "{}-{}", "{} -- {}"])
    return "g.txt", "".join(form.format(*e) + "\n" for e in edges(G, rng))


@layout
def one_line(G, rng):
    form, between = rng.choice(["{}-{}", "({}, {})", "{}--{}", "{{{},{}}}"]), rng.choice([", ", " "])
    return "g.txt", between.join(form.format(*e) for e in edges(G, rng)) + "\n"


@layout
def python(G, rng):
    pairs, lists = any_edges(G, rng), dict(enumerate(neighbours(G)))
    once = {v: [w for w in row if w > v] for v, row in lists.items()}
    value = rng.choice([pairs, set(pairs) if type(pairs[0][0]) is int else pairs, lists, once])
    form = rng.choice(["{}", "E = {}", "G = Graph({})", "import networkx as nx\nG = nx.Graph({})"])
    return rng.choice(["g.txt", "g.sage", "g.py"]), form.format(value) + "\n"


@layout
def gap(G, rng):
    pairs = ", ".join(f"[ {u}, {v} ]" for u, v in edges(G, rng, 1))
    grape = f"rec( adjacencies := {neighbours(G, 1)}, isGraph := true, order := {len(G)} );"
    return "g.g", rng.choice([f"edges := [ {pairs} ];;", f"[ {pairs} ]", grape]) + "\n"


@layout
def magma_and_maple(G, rng):
    pairs = ", ".join(f"{{{u}, {v}}}" for u, v in edges(G, rng, 1))
    forms = [
        "Graph< {0} | {{ {1} }} >;",
        "G := Graph<{0} | {1}>;",
        "G := Graph({0}, {{{1}}}):",
        "GraphTheory:-Graph({{{1}}})",
        "Graph<{{1..{0}}} | {{{1}}}>;",
    ]
    return "g.txt", rng.choice(forms).format(len(G), pairs) + "\n"


@layout
def mathematica(G, rng):
    form = rng.choice(["{} <-> {}", "UndirectedEdge[{}, {}]", "{{{}, {}}}"])
    listed = "{" + ", ".join(form.format(*e) for e in edges(G, rng, 1)) + "}"
    return "g.m", rng.choice(["{}", "Graph[{}]", "g = Graph[{}];"]).format(listed) + "\n"


@layout
def printed_matrix(G, rng):
    A = matrix(G)
    matlab = "A = [" + rng.choice(["; ", ";\n     ", "\n     "]).join(rows(A).splitlines()) + "];"
    sage = "\n".join(f"[{row}]" for row in rows(A).splitlines())
    r = f"A <- matrix(c({', '.join(map(str, A.ravel()))}), nrow = {len(G)})"
    return "g.txt", rng.choice([matlab, sage, r, str(A), repr(A), f"A := Matrix({A.tolist()});"]) + "\n"


@layout
def matlab_and_r_edges(G, rng):
    pairs = edges(G, rng, 1)
    s, t = (" ".join(map(str, ends)) for ends in zip(*pairs, strict=True))
    r = "g <- make_graph(c(" + ", ".join(f"{u},{v}" for u, v in pairs) + "), directed = FALSE)"
    return "g.txt", rng.choice([f"s = [{s}];\nt = [{t}];\nG = graph(s, t);", r]) + "\n"


@layout
def as_json(G, rng):
    pairs = edges(G, rng, 0)
    records = [{"source": u, "target": v} for u, v in pairs]
    columns = {"source": [u for u, _ in pairs], "target": [v for _, v in pairs]}
    values = [nx.node_link_data(G, edges="links"), nx.adjacency_data(G), pairs, records, columns]
    return "g.json", json.dumps(rng.choice([*values, matrix(G).tolist(), neighbours(G)]))


@layout
def graph6_string(G, rng):
    string = graph6(G)
    return "g.txt", rng.choice(
        [
            string,
            repr(string),
            f"# a graph\n{string}",
            f"Graph({string!r})",
            repr(f">>graph6<<{string}\n".encode()),
        ]
    ) + "\n"


@layout
def graph6_table(G, rng):
    body = [("name", "graph6", "order"), ("first", graph6(G), len(G))]
    return rng.choice(
        [("g.csv", rows(body, ",")), ("g.tsv", f"1\t{graph6(G)}\n"), ("g.xlsx", workbook(body))]
    )


def workbook(cells):
    book = openpyxl.Workbook()
    for row in cells:
        book.active.append(row)
    return saved(book.save)


@layout
def excel(G, rng):
    names = NAMES[: len(G)]
    square = [[None, *names]] + [[name, *row] for name, row in zip(names, matrix(G).tolist(), strict=True)]
    return "g.xlsx", workbook(rng.choice([[("Source", "Target"), *any_edges(G, rng)], square]))


@layout
def arrays(G, rng):
    A, kind = matrix(G).astype(rng.choice([float, bool, np.int8])), rng.randrange(6)
    sparse = scipy.sparse.csr_array(A)
    if kind < 2:
        return "g.mat", saved(scipy.io.savemat, {"A": [A, sparse.astype(float)][kind]})
    if kind < 4:
        return "g.npy", saved(np.save, [A, np.array(edges(G, rng))][kind - 2])
    return (
        ("g.npz", saved(scipy.sparse.save_npz, sparse))
        if kind < 5
        else ("g", saved(scipy.io.mmwrite, sparse * 1.0))
    )


def frame(G, rng):
    ends = rng.choice([("source", "target"), ("from", "to"), ("node1", "node2"), ("Cell A", "Cell B")])
    table = pd.DataFrame(any_edges(G, rng), columns=ends)
    data = {"weight": [rng.randint(1, 9) for _ in G.edges], "Kind": [rng.choice("xy") * 3 for _ in G.edges]}
    return table.assign(**dict(rng.sample(sorted(data.items()), rng.randint(0, 2))))


@layout
def pandas_edges(G, rng):
    table, index = frame(G, rng), rng.random() < 0.5
    orient = rng.choice(["columns", "index", "records", "split", "table"])
    return rng.choice(
        [
            ("g.csv", table.to_csv(index=index, sep=rng.choice(",;\t"))),
            ("g.json", table.to_json(orient=orient)),
            ("g.json", json.dumps(table.to_dict("list"))),
            ("g.xlsx", saved(lambda file: table.to_excel(file, index=index))),
        ]
    )


@layout
def pandas_matrix(G, rng):
    names = rng.choice([NAMES[: len(G)], [f"id{v + 1}" for v in G], range(len(G)), range(1, len(G) + 1)])
    table = pd.DataFrame(matrix(G), names, names).astype(rng.choice([int, float]))
    texts = [table.to_csv(), table.to_csv(index=False), table.to_string(), table.to_json()]
    return "g.txt", rng.choice([*texts, table.to_json(orient="split"), json.dumps(table.to_dict("list"))])


@layout
def spaced_names(G, rng):
    form = rng.choice(["{:20}{}", "{} -> {}", "{} - {}", "{}\t{}", "{}, {}", '"{}" "{}"'])
    pairs = [(f"{u} {u[::-1].title()}", f"{v} {v[::-1].title()}") for u, v in named_edges(G, rng)]
    return "g.txt", "".join(form.format(*pair) + "\n" for pair in [("Source", "Target"), *pairs])


@layout
def wrapped(G, rng):
    lists, pairs = {NAMES[v]: [NAMES[w] for w in G[v]] for v in G}, edges(G, rng, 0)
    values = [{"graph": lists}, {"name": "x", "adj": lists}, {"V": [*G], "E": pairs}, {"links": pairs}]
    return "g.txt", rng.choice([json.dumps, repr])(rng.choice([*values, {"matrix": matrix(G).tolist()}]))


@layout
def weighted_neighbours(G, rng):
    names, form = rng.choice([NAMES, range(99)]), rng.choice([dict, list])
    lists = {names[v]: form((names[w], 1 + v * w % 7) for w in G[v]) for v in G}
    return "g.txt", rng.choice([json.dumps, repr])(lists)


@layout
def vectors(G, rng):
    first, second = np.array(edges(G, rng, 1)).T
    arrays = {"s": first, "t": second, "xy": np.random.default_rng(0).random((len(G) + 1, 2))}
    in_matlab = saved(lambda file: scipy.io.savemat(file, arrays, format=rng.choice("45")))
    return rng.choice([("g.npz", saved(lambda file: np.savez(file, **arrays))), ("g.mat", in_matlab)])


@layout
def asked_melted(G, rng):
    gap, tie = rng.choice([(0, 1), (0.0, 0.5), ("FALSE", "TRUE"), (-1, 4), ("NA", 2), ("", 1)])
    body = [(NAMES[u], NAMES[v], tie if G.has_edge(u, v) else gap) for u in G for v in G if u != v]
    return "g.csv", rows([("from", "to", rng.choice(["weight", "tie", "Freq"])), *body], ",")


@layout
def asked_marks(G, rng):
    mark, A = rng.choice([-1, 999, "inf"]), matrix(G)
    body = [[1 + u * v % 7 if A[u, v] else mark if u != v else 0 for v in G] for u in G]
    return "g.txt", rows(body, rng.choice(" ,"))


@layout
def asked_other_column_first(G, rng):
    first = rng.choice([lambda i: i, lambda i: rng.randint(1, 9), lambda i: 1000 + 20 * i])
    return "g.txt", rows((first(i), *e) for i, e in enumerate(edges(G, rng)) if G.size() > 3) or rows(G.edges)


@layout
def asked_ends_beside_dates(G, rng):
    header = rng.choice([("person", "partner", "from", "to"), ("home", "away", "goals1", "goals2")])
    return "g.csv", rows(
        [header, *((*e, rng.randint(1, 5), rng.randint(6, 9)) for e in any_edges(G, rng))], ","
    )


@layout
def asked_pandas_header(G, rng):
    return "g.csv", pd.DataFrame(edges(G, rng, 1)).to_csv(index=False, sep=rng.choice(",;\t"))


@layout
def asked_neighbours_in_a_cell(G, rng):
    names, form = rng.choice([NAMES, range(99)]), rng.choice([str, lambda row: ";".join(map(str, row))])
    table = pd.DataFrame(
        [(names[v], form([names[w] for w in G[v]])) for v in G], columns=["node", "neighbours"]
    )
    return "g.csv", table.to_csv(index=False)


@layout
def asked_typed_twice(G, rng):
    pairs = named_edges(G, rng)
    u, v = pairs.pop()
    return "g.csv", rows([("source", "target"), *pairs, (u.upper(), v), (v, u)], ",")


@unsupported
def all_pairs(G, rng):
    name, tie, gap = rng.choice([("friend", "Y", "N"), ("edge", "x", ""), ("label", 1, 0), ("sign", 1, -1)])
    pairs = [(NAMES[u], NAMES[v], G.has_edge(u, v)) for u in G for v in G if u != v]
    links = [{"source": u, "target": v, "strength": int(is_edge)} for u, v, is_edge in pairs]
    far = rng.choice([None, 9999, -1])
    lengths = {u: {v: 3 if G.has_edge(u, v) else far for v in G if v != u} for u in G}
    return "g.txt", rng.choice(
        [
            rows([("from", "to", name), *((u, v, tie if is_edge else gap) for u, v, is_edge in pairs)], ","),
            rows((u, v, {"weight": int(is_edge)}) for u, v, is_edge in pairs),
            json.dumps({"nodes": NAMES[: len(G)], "links": links}),
            json.dumps(lengths),
        ]
    )


@unsupported
def arrays_of_a_sparse_matrix(G, rng):
    A = scipy.sparse.csr_array(matrix(G))
    return "g.json", json.dumps({"indptr": A.indptr.tolist(), "indices": A.indices.tolist()})


@unsupported
def edges_with_their_weights(G, rng):
    form = rng.choice(["{}-{} {}", "{}-{}: {}", "({}, {}): {}", "{} {}: {}", "{} -> {} ({})", "{}-{},{}"])
    return "g.txt", "".join(form.format(*e, rng.randint(1, 9)) + "\n" for e in any_edges(G, rng))


@unsupported
def sentences(G, rng):
    form = rng.choice(["{} knows {}.", "edge({},{}).", "G.add_edge({!r}, {!r})", "e {} {}", "| {} | {} |"])
    return "g.txt", "".join(form.format(*e) + "\n" for e in any_edges(G, rng))


@unsupported
def vertices_above_edges(G, rng):
    pairs, between = edges(G, rng, 1), rng.choice(["#\n", "\n", "edges\n", "Edges:\n"])
    return "g.txt", rows([v + 1, NAMES[v]] for v in G) + between + rows(pairs)


@unsupported
def other_markup(G, rng):
    forms = ["- [{}, {}]", "- source: {}\n  target: {}", '<edge from="{}" to="{}"/>', r"\draw ({}) -- ({});"]
    form = rng.choice(forms)
    return "g.txt", "".join(form.format(*e) + "\n" for e in any_edges(G, rng))


@unsupported
def neighbours_with_lengths(G, rng):
    form, head = rng.choice(["{},{}", "{}({})", "({}, {})", "{}:{}"]), rng.choice(["{}", "{}:", "{} ->"])
    return "g.txt", rows([head.format(v), *(form.format(w, 1 + v * w % 7) for w in G[v])] for v in G)
