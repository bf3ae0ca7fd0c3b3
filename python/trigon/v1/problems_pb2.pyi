from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Weights(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    WEIGHTS_UNSPECIFIED: _ClassVar[Weights]
    WEIGHTS_VERTEX: _ClassVar[Weights]
    WEIGHTS_EDGE: _ClassVar[Weights]
    WEIGHTS_BOTH: _ClassVar[Weights]
    WEIGHTS_NONE: _ClassVar[Weights]

class Duplicates(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    DUPLICATES_UNSPECIFIED: _ClassVar[Duplicates]
    DUPLICATES_MIN: _ClassVar[Duplicates]
    DUPLICATES_MAX: _ClassVar[Duplicates]
    DUPLICATES_SUM: _ClassVar[Duplicates]
    DUPLICATES_FIRST: _ClassVar[Duplicates]

class Score(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SCORE_UNSPECIFIED: _ClassVar[Score]
    SCORE_SUM: _ClassVar[Score]
    SCORE_PRODUCT: _ClassVar[Score]
    SCORE_PAIR_PRODUCTS: _ClassVar[Score]
    SCORE_MIN: _ClassVar[Score]
    SCORE_MAX: _ClassVar[Score]

class ProductKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    PRODUCT_KIND_UNSPECIFIED: _ClassVar[ProductKind]
    PRODUCT_KIND_MIN_PLUS: _ClassVar[ProductKind]
    PRODUCT_KIND_MAX_PLUS: _ClassVar[ProductKind]
    PRODUCT_KIND_DOMINANCE: _ClassVar[ProductKind]
    PRODUCT_KIND_BOOLEAN: _ClassVar[ProductKind]
    PRODUCT_KIND_COUNT: _ClassVar[ProductKind]
    PRODUCT_KIND_MIN_WITNESS: _ClassVar[ProductKind]
    PRODUCT_KIND_MAX_WITNESS: _ClassVar[ProductKind]
    PRODUCT_KIND_MAX_MIN: _ClassVar[ProductKind]
    PRODUCT_KIND_MIN_MAX: _ClassVar[ProductKind]

class Weighting(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    WEIGHTING_UNSPECIFIED: _ClassVar[Weighting]
    WEIGHTING_ONNELA: _ClassVar[Weighting]
    WEIGHTING_BARRAT: _ClassVar[Weighting]
WEIGHTS_UNSPECIFIED: Weights
WEIGHTS_VERTEX: Weights
WEIGHTS_EDGE: Weights
WEIGHTS_BOTH: Weights
WEIGHTS_NONE: Weights
DUPLICATES_UNSPECIFIED: Duplicates
DUPLICATES_MIN: Duplicates
DUPLICATES_MAX: Duplicates
DUPLICATES_SUM: Duplicates
DUPLICATES_FIRST: Duplicates
SCORE_UNSPECIFIED: Score
SCORE_SUM: Score
SCORE_PRODUCT: Score
SCORE_PAIR_PRODUCTS: Score
SCORE_MIN: Score
SCORE_MAX: Score
PRODUCT_KIND_UNSPECIFIED: ProductKind
PRODUCT_KIND_MIN_PLUS: ProductKind
PRODUCT_KIND_MAX_PLUS: ProductKind
PRODUCT_KIND_DOMINANCE: ProductKind
PRODUCT_KIND_BOOLEAN: ProductKind
PRODUCT_KIND_COUNT: ProductKind
PRODUCT_KIND_MIN_WITNESS: ProductKind
PRODUCT_KIND_MAX_WITNESS: ProductKind
PRODUCT_KIND_MAX_MIN: ProductKind
PRODUCT_KIND_MIN_MAX: ProductKind
WEIGHTING_UNSPECIFIED: Weighting
WEIGHTING_ONNELA: Weighting
WEIGHTING_BARRAT: Weighting

class JobSpec(_message.Message):
    __slots__ = ("inputs", "reading", "method", "output", "chunk", "seed", "files", "key", "info", "triangle", "count", "sample", "detect", "negative", "product", "metric", "arbitrage", "apsp", "radius", "subgraph", "cycle", "colored", "dominance", "match", "path", "closeness", "betweenness", "clustering", "truss")
    INPUTS_FIELD_NUMBER: _ClassVar[int]
    READING_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    OUTPUT_FIELD_NUMBER: _ClassVar[int]
    CHUNK_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    FILES_FIELD_NUMBER: _ClassVar[int]
    KEY_FIELD_NUMBER: _ClassVar[int]
    INFO_FIELD_NUMBER: _ClassVar[int]
    TRIANGLE_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_FIELD_NUMBER: _ClassVar[int]
    DETECT_FIELD_NUMBER: _ClassVar[int]
    NEGATIVE_FIELD_NUMBER: _ClassVar[int]
    PRODUCT_FIELD_NUMBER: _ClassVar[int]
    METRIC_FIELD_NUMBER: _ClassVar[int]
    ARBITRAGE_FIELD_NUMBER: _ClassVar[int]
    APSP_FIELD_NUMBER: _ClassVar[int]
    RADIUS_FIELD_NUMBER: _ClassVar[int]
    SUBGRAPH_FIELD_NUMBER: _ClassVar[int]
    CYCLE_FIELD_NUMBER: _ClassVar[int]
    COLORED_FIELD_NUMBER: _ClassVar[int]
    DOMINANCE_FIELD_NUMBER: _ClassVar[int]
    MATCH_FIELD_NUMBER: _ClassVar[int]
    PATH_FIELD_NUMBER: _ClassVar[int]
    CLOSENESS_FIELD_NUMBER: _ClassVar[int]
    BETWEENNESS_FIELD_NUMBER: _ClassVar[int]
    CLUSTERING_FIELD_NUMBER: _ClassVar[int]
    TRUSS_FIELD_NUMBER: _ClassVar[int]
    inputs: _containers.RepeatedCompositeFieldContainer[Input]
    reading: ReadOptions
    method: str
    output: Output
    chunk: int
    seed: int
    files: _containers.RepeatedCompositeFieldContainer[File]
    key: str
    info: Info
    triangle: Triangle
    count: Count
    sample: Sample
    detect: Detect
    negative: Negative
    product: Product
    metric: Metric
    arbitrage: Arbitrage
    apsp: Apsp
    radius: Radius
    subgraph: Subgraph
    cycle: Cycle
    colored: Colored
    dominance: Dominance
    match: Match
    path: Path
    closeness: Closeness
    betweenness: Betweenness
    clustering: Clustering
    truss: Truss
    def __init__(self, inputs: _Optional[_Iterable[_Union[Input, _Mapping]]] = ..., reading: _Optional[_Union[ReadOptions, _Mapping]] = ..., method: _Optional[str] = ..., output: _Optional[_Union[Output, _Mapping]] = ..., chunk: _Optional[int] = ..., seed: _Optional[int] = ..., files: _Optional[_Iterable[_Union[File, _Mapping]]] = ..., key: _Optional[str] = ..., info: _Optional[_Union[Info, _Mapping]] = ..., triangle: _Optional[_Union[Triangle, _Mapping]] = ..., count: _Optional[_Union[Count, _Mapping]] = ..., sample: _Optional[_Union[Sample, _Mapping]] = ..., detect: _Optional[_Union[Detect, _Mapping]] = ..., negative: _Optional[_Union[Negative, _Mapping]] = ..., product: _Optional[_Union[Product, _Mapping]] = ..., metric: _Optional[_Union[Metric, _Mapping]] = ..., arbitrage: _Optional[_Union[Arbitrage, _Mapping]] = ..., apsp: _Optional[_Union[Apsp, _Mapping]] = ..., radius: _Optional[_Union[Radius, _Mapping]] = ..., subgraph: _Optional[_Union[Subgraph, _Mapping]] = ..., cycle: _Optional[_Union[Cycle, _Mapping]] = ..., colored: _Optional[_Union[Colored, _Mapping]] = ..., dominance: _Optional[_Union[Dominance, _Mapping]] = ..., match: _Optional[_Union[Match, _Mapping]] = ..., path: _Optional[_Union[Path, _Mapping]] = ..., closeness: _Optional[_Union[Closeness, _Mapping]] = ..., betweenness: _Optional[_Union[Betweenness, _Mapping]] = ..., clustering: _Optional[_Union[Clustering, _Mapping]] = ..., truss: _Optional[_Union[Truss, _Mapping]] = ...) -> None: ...

class File(_message.Message):
    __slots__ = ("name", "size", "url")
    NAME_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    URL_FIELD_NUMBER: _ClassVar[int]
    name: str
    size: int
    url: str
    def __init__(self, name: _Optional[str] = ..., size: _Optional[int] = ..., url: _Optional[str] = ...) -> None: ...

class Input(_message.Message):
    __slots__ = ("files",)
    FILES_FIELD_NUMBER: _ClassVar[int]
    files: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, files: _Optional[_Iterable[int]] = ...) -> None: ...

class Output(_message.Message):
    __slots__ = ("name", "url")
    NAME_FIELD_NUMBER: _ClassVar[int]
    URL_FIELD_NUMBER: _ClassVar[int]
    name: str
    url: str
    def __init__(self, name: _Optional[str] = ..., url: _Optional[str] = ...) -> None: ...

class ReadOptions(_message.Message):
    __slots__ = ("directed", "by_degree", "vertex_table", "weights", "columns", "weight_column", "color_column", "duplicates", "no_edge", "format", "header", "separator", "decimal", "sheet", "vertex_names")
    DIRECTED_FIELD_NUMBER: _ClassVar[int]
    BY_DEGREE_FIELD_NUMBER: _ClassVar[int]
    VERTEX_TABLE_FIELD_NUMBER: _ClassVar[int]
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_COLUMN_FIELD_NUMBER: _ClassVar[int]
    COLOR_COLUMN_FIELD_NUMBER: _ClassVar[int]
    DUPLICATES_FIELD_NUMBER: _ClassVar[int]
    NO_EDGE_FIELD_NUMBER: _ClassVar[int]
    FORMAT_FIELD_NUMBER: _ClassVar[int]
    HEADER_FIELD_NUMBER: _ClassVar[int]
    SEPARATOR_FIELD_NUMBER: _ClassVar[int]
    DECIMAL_FIELD_NUMBER: _ClassVar[int]
    SHEET_FIELD_NUMBER: _ClassVar[int]
    VERTEX_NAMES_FIELD_NUMBER: _ClassVar[int]
    directed: bool
    by_degree: bool
    vertex_table: Input
    weights: Weights
    columns: _containers.RepeatedScalarFieldContainer[str]
    weight_column: str
    color_column: str
    duplicates: Duplicates
    no_edge: str
    format: str
    header: bool
    separator: str
    decimal: str
    sheet: str
    vertex_names: str
    def __init__(self, directed: _Optional[bool] = ..., by_degree: _Optional[bool] = ..., vertex_table: _Optional[_Union[Input, _Mapping]] = ..., weights: _Optional[_Union[Weights, str]] = ..., columns: _Optional[_Iterable[str]] = ..., weight_column: _Optional[str] = ..., color_column: _Optional[str] = ..., duplicates: _Optional[_Union[Duplicates, str]] = ..., no_edge: _Optional[str] = ..., format: _Optional[str] = ..., header: _Optional[bool] = ..., separator: _Optional[str] = ..., decimal: _Optional[str] = ..., sheet: _Optional[str] = ..., vertex_names: _Optional[str] = ...) -> None: ...

class Between(_message.Message):
    __slots__ = ("low", "high")
    LOW_FIELD_NUMBER: _ClassVar[int]
    HIGH_FIELD_NUMBER: _ClassVar[int]
    low: str
    high: str
    def __init__(self, low: _Optional[str] = ..., high: _Optional[str] = ...) -> None: ...

class Info(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class Triangle(_message.Message):
    __slots__ = ("lightest", "top", "score", "between", "all_pairs")
    LIGHTEST_FIELD_NUMBER: _ClassVar[int]
    TOP_FIELD_NUMBER: _ClassVar[int]
    SCORE_FIELD_NUMBER: _ClassVar[int]
    BETWEEN_FIELD_NUMBER: _ClassVar[int]
    ALL_PAIRS_FIELD_NUMBER: _ClassVar[int]
    lightest: bool
    top: int
    score: Score
    between: Between
    all_pairs: bool
    def __init__(self, lightest: _Optional[bool] = ..., top: _Optional[int] = ..., score: _Optional[_Union[Score, str]] = ..., between: _Optional[_Union[Between, _Mapping]] = ..., all_pairs: _Optional[bool] = ...) -> None: ...

class Count(_message.Message):
    __slots__ = ("between", "per_vertex", "per_edge", "histogram", "pattern")
    BETWEEN_FIELD_NUMBER: _ClassVar[int]
    PER_VERTEX_FIELD_NUMBER: _ClassVar[int]
    PER_EDGE_FIELD_NUMBER: _ClassVar[int]
    HISTOGRAM_FIELD_NUMBER: _ClassVar[int]
    PATTERN_FIELD_NUMBER: _ClassVar[int]
    between: Between
    per_vertex: bool
    per_edge: bool
    histogram: int
    pattern: Pattern
    def __init__(self, between: _Optional[_Union[Between, _Mapping]] = ..., per_vertex: _Optional[bool] = ..., per_edge: _Optional[bool] = ..., histogram: _Optional[int] = ..., pattern: _Optional[_Union[Pattern, _Mapping]] = ...) -> None: ...

class Sample(_message.Message):
    __slots__ = ("draws", "between")
    DRAWS_FIELD_NUMBER: _ClassVar[int]
    BETWEEN_FIELD_NUMBER: _ClassVar[int]
    draws: int
    between: Between
    def __init__(self, draws: _Optional[int] = ..., between: _Optional[_Union[Between, _Mapping]] = ...) -> None: ...

class Detect(_message.Message):
    __slots__ = ("between",)
    BETWEEN_FIELD_NUMBER: _ClassVar[int]
    between: Between
    def __init__(self, between: _Optional[_Union[Between, _Mapping]] = ...) -> None: ...

class Negative(_message.Message):
    __slots__ = ("all_pairs", "any_length")
    ALL_PAIRS_FIELD_NUMBER: _ClassVar[int]
    ANY_LENGTH_FIELD_NUMBER: _ClassVar[int]
    all_pairs: bool
    any_length: bool
    def __init__(self, all_pairs: _Optional[bool] = ..., any_length: _Optional[bool] = ...) -> None: ...

class Product(_message.Message):
    __slots__ = ("kind", "strict", "witnesses", "top_bits")
    KIND_FIELD_NUMBER: _ClassVar[int]
    STRICT_FIELD_NUMBER: _ClassVar[int]
    WITNESSES_FIELD_NUMBER: _ClassVar[int]
    TOP_BITS_FIELD_NUMBER: _ClassVar[int]
    kind: ProductKind
    strict: bool
    witnesses: Output
    top_bits: int
    def __init__(self, kind: _Optional[_Union[ProductKind, str]] = ..., strict: _Optional[bool] = ..., witnesses: _Optional[_Union[Output, _Mapping]] = ..., top_bits: _Optional[int] = ...) -> None: ...

class Metric(_message.Message):
    __slots__ = ("top", "tolerance")
    TOP_FIELD_NUMBER: _ClassVar[int]
    TOLERANCE_FIELD_NUMBER: _ClassVar[int]
    top: int
    tolerance: str
    def __init__(self, top: _Optional[int] = ..., tolerance: _Optional[str] = ...) -> None: ...

class Arbitrage(_message.Message):
    __slots__ = ("trades", "fee", "top", "through")
    TRADES_FIELD_NUMBER: _ClassVar[int]
    FEE_FIELD_NUMBER: _ClassVar[int]
    TOP_FIELD_NUMBER: _ClassVar[int]
    THROUGH_FIELD_NUMBER: _ClassVar[int]
    trades: int
    fee: str
    top: int
    through: str
    def __init__(self, trades: _Optional[int] = ..., fee: _Optional[str] = ..., top: _Optional[int] = ..., through: _Optional[str] = ...) -> None: ...

class Apsp(_message.Message):
    __slots__ = ("predecessors", "dtype", "sources", "targets", "pairs", "cutoff", "nearest", "widest")
    PREDECESSORS_FIELD_NUMBER: _ClassVar[int]
    DTYPE_FIELD_NUMBER: _ClassVar[int]
    SOURCES_FIELD_NUMBER: _ClassVar[int]
    TARGETS_FIELD_NUMBER: _ClassVar[int]
    PAIRS_FIELD_NUMBER: _ClassVar[int]
    CUTOFF_FIELD_NUMBER: _ClassVar[int]
    NEAREST_FIELD_NUMBER: _ClassVar[int]
    WIDEST_FIELD_NUMBER: _ClassVar[int]
    predecessors: Output
    dtype: str
    sources: Input
    targets: Input
    pairs: Output
    cutoff: str
    nearest: int
    widest: bool
    def __init__(self, predecessors: _Optional[_Union[Output, _Mapping]] = ..., dtype: _Optional[str] = ..., sources: _Optional[_Union[Input, _Mapping]] = ..., targets: _Optional[_Union[Input, _Mapping]] = ..., pairs: _Optional[_Union[Output, _Mapping]] = ..., cutoff: _Optional[str] = ..., nearest: _Optional[int] = ..., widest: _Optional[bool] = ...) -> None: ...

class Path(_message.Message):
    __slots__ = ("source", "target")
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    source: str
    target: str
    def __init__(self, source: _Optional[str] = ..., target: _Optional[str] = ...) -> None: ...

class Closeness(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class Betweenness(_message.Message):
    __slots__ = ("normalized", "per_edge")
    NORMALIZED_FIELD_NUMBER: _ClassVar[int]
    PER_EDGE_FIELD_NUMBER: _ClassVar[int]
    normalized: bool
    per_edge: bool
    def __init__(self, normalized: _Optional[bool] = ..., per_edge: _Optional[bool] = ...) -> None: ...

class Clustering(_message.Message):
    __slots__ = ("weighted",)
    WEIGHTED_FIELD_NUMBER: _ClassVar[int]
    weighted: Weighting
    def __init__(self, weighted: _Optional[_Union[Weighting, str]] = ...) -> None: ...

class Truss(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class Radius(_message.Message):
    __slots__ = ("largest_component",)
    LARGEST_COMPONENT_FIELD_NUMBER: _ClassVar[int]
    largest_component: bool
    def __init__(self, largest_component: _Optional[bool] = ...) -> None: ...

class Pattern(_message.Message):
    __slots__ = ("name", "edges")
    NAME_FIELD_NUMBER: _ClassVar[int]
    EDGES_FIELD_NUMBER: _ClassVar[int]
    name: str
    edges: Input
    def __init__(self, name: _Optional[str] = ..., edges: _Optional[_Union[Input, _Mapping]] = ...) -> None: ...

class Subgraph(_message.Message):
    __slots__ = ("pattern", "induced", "lightest", "top", "between", "all_pairs", "densest", "edge_cover")
    PATTERN_FIELD_NUMBER: _ClassVar[int]
    INDUCED_FIELD_NUMBER: _ClassVar[int]
    LIGHTEST_FIELD_NUMBER: _ClassVar[int]
    TOP_FIELD_NUMBER: _ClassVar[int]
    BETWEEN_FIELD_NUMBER: _ClassVar[int]
    ALL_PAIRS_FIELD_NUMBER: _ClassVar[int]
    DENSEST_FIELD_NUMBER: _ClassVar[int]
    EDGE_COVER_FIELD_NUMBER: _ClassVar[int]
    pattern: Pattern
    induced: bool
    lightest: bool
    top: int
    between: Between
    all_pairs: bool
    densest: int
    edge_cover: bool
    def __init__(self, pattern: _Optional[_Union[Pattern, _Mapping]] = ..., induced: _Optional[bool] = ..., lightest: _Optional[bool] = ..., top: _Optional[int] = ..., between: _Optional[_Union[Between, _Mapping]] = ..., all_pairs: _Optional[bool] = ..., densest: _Optional[int] = ..., edge_cover: _Optional[bool] = ...) -> None: ...

class Cycle(_message.Message):
    __slots__ = ("length", "lightest", "top", "error", "deterministic")
    LENGTH_FIELD_NUMBER: _ClassVar[int]
    LIGHTEST_FIELD_NUMBER: _ClassVar[int]
    TOP_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    DETERMINISTIC_FIELD_NUMBER: _ClassVar[int]
    length: int
    lightest: bool
    top: int
    error: float
    deterministic: bool
    def __init__(self, length: _Optional[int] = ..., lightest: _Optional[bool] = ..., top: _Optional[int] = ..., error: _Optional[float] = ..., deterministic: _Optional[bool] = ...) -> None: ...

class Colored(_message.Message):
    __slots__ = ("pattern", "monochromatic", "error")
    PATTERN_FIELD_NUMBER: _ClassVar[int]
    MONOCHROMATIC_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    pattern: Pattern
    monochromatic: bool
    error: float
    def __init__(self, pattern: _Optional[_Union[Pattern, _Mapping]] = ..., monochromatic: _Optional[bool] = ..., error: _Optional[float] = ...) -> None: ...

class Dominance(_message.Message):
    __slots__ = ("minimize", "front", "pairs", "columns")
    MINIMIZE_FIELD_NUMBER: _ClassVar[int]
    FRONT_FIELD_NUMBER: _ClassVar[int]
    PAIRS_FIELD_NUMBER: _ClassVar[int]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    minimize: _containers.RepeatedScalarFieldContainer[str]
    front: bool
    pairs: Output
    columns: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, minimize: _Optional[_Iterable[str]] = ..., front: _Optional[bool] = ..., pairs: _Optional[_Union[Output, _Mapping]] = ..., columns: _Optional[_Iterable[str]] = ...) -> None: ...

class Match(_message.Message):
    __slots__ = ("buyer_prefers", "seller_prefers", "deals")
    BUYER_PREFERS_FIELD_NUMBER: _ClassVar[int]
    SELLER_PREFERS_FIELD_NUMBER: _ClassVar[int]
    DEALS_FIELD_NUMBER: _ClassVar[int]
    buyer_prefers: str
    seller_prefers: str
    deals: Output
    def __init__(self, buyer_prefers: _Optional[str] = ..., seller_prefers: _Optional[str] = ..., deals: _Optional[_Union[Output, _Mapping]] = ...) -> None: ...
