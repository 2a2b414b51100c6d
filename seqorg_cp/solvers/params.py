"""The tuning values of all solvers, as one tree. They decide speed, and never what is proven.

"Tuned on" names a script or folder in compare/. A value without it was set by judgement.
"""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class GreedyParams:
    """These keep the start under a second or so. More would give a better one."""

    pairs: int = 250_000  # of groups compared, roughly
    pricings: int = 50_000  # calls of the cost
    priced_chain: int = 30  # steps: a longer chain would use up the pricings


@dataclass(frozen=True, kw_only=True)
class AnnealingParams:
    """Tuned on large_families.py."""

    moves_per_target: int = 6  # in the first cycle, which is quick; each later one is twice as long
    temperatures: tuple[float, ...] = (0.4, 0.15, 1.5)  # in turn, times a fork's typical saving
    cooling: float = 30  # the first temperature over the last; a colder end would waste moves
    brief_cycles: int = 2  # of heating after the descent, in a run that need not persist


@dataclass(frozen=True, kw_only=True)
class CheckSearchParams:
    """Tuned on the rules in ablation.py."""

    patience: int = 200  # layouts that find nothing better, until CP-SAT has its next round
    brief_patience: int = 5  # likewise, where an exact solver is waiting
    moves: int = 100  # that may be priced for one layout
    cycle: int = 20  # layouts per target, from hot to cold
    temperature: float = 0.3  # the highest, times the current price per target


@dataclass(frozen=True, kw_only=True)
class LnsParams:
    """The large neighbourhood search of heuristic/pool.py."""

    patience: int = 6  # idle rounds until a brief run ends; ten times as many with no organization
    effort: float = 0.15  # of a round, in CP-SAT's deterministic time, so that it can be repeated
    free_flows: int = 3000  # in a larger model only the chosen targets move, to keep rounds short
    first_steps: int = 10_000  # in a larger family, earlier solutions make the first model too slow
    trials: int = 40  # moved topologies, whose new orders a round may take
    tries: int = 300  # to draw an allowed order for one target, before giving up
    cached_prices: int = 10**6  # trades memory for calls of the cost


@dataclass(frozen=True, kw_only=True)
class FixingParams:
    """The root node. More effort leaves a smaller model. Tuned on cpsat_reach.py."""

    hottest: float = 0.02  # the first temperature, times a subtree's weight per target
    cooling: float = 0.6  # from round to round
    # These temperatures are times the gap per target.
    warmest: float = 1.5
    coldest: float = 0.03  # a round below this that does not pay is the last
    reheated: float = 0.3  # unless there are too many flows to branch: then it all starts again
    sweeps: int = 16  # each way, between two fixings; twice as many after each reheating
    most_sweeps: int = 256
    reroutes: int = 20  # tries for a lighter subtree, between two fixings
    too_large_to_branch: int = 200_000  # flows


@dataclass(frozen=True, kw_only=True)
class BranchAndBoundParams:
    """Tuned on hard/."""

    small_node: int = 1000  # flows: CP-SAT settles such a node faster than more branching does
    node_seconds: float = 0.2  # or else the node is branched on after all
    hottest: float = 1.5  # the temperature in a node, times its gap per target
    coolings: tuple[float, ...] = (1, 0.4, 0.15, 0.05)  # of that, for each of its rounds
    sweeps: int = 11  # each way, in a round: more give a better bound, and fewer nodes a second
    reroutes: int = 10  # tries for a lighter subtree in each node
    dive_every: int = 20  # nodes: dives find subtrees, and best-first raises the bound
    queued_flows: int = 2 * 10**7  # past this, nodes are taken depth first to save memory
    threads: int = 2


@dataclass(frozen=True, kw_only=True)
class RelaxationParams:
    """The graph of chains under limits. Tuned on constraint_speed.py."""

    most_flows: int = 5_000_000  # about 1 GB
    most_parallel_edges: int = 24  # between two vertices, each Pareto-optimal
    most_copies: int = 12  # of a vertex, for a limit on each order
    layouts: int = 8  # tries to lay out one tree
    first_gap: float = 0.004  # of the first cutoff over the bound, relative
    gap_growth: float = 2  # from one cutoff to the next
    cutoffs: int = 10  # before one that is above every cost
    most_sharers: int = 3  # of a group, for it to be copied per set of them
    listable: int = 2_000_000  # steps or counts that can be gone through
    few_chains: int = 1500  # flows: with fewer, the work lies in how they cross, not in branching


@dataclass(frozen=True, kw_only=True)
class CpsatParams:
    """Tuned on cpsat_reach.py."""

    uses_heuristics: bool = True  # or else the search starts from an arbitrary subtree
    small_model: int = 3000  # flows: up to here CP-SAT may be done before branching has warmed up
    lp_alone: float = 0.25  # seconds for its LP search, which most small models need at most
    cores_first: float = 4  # seconds for its core-guided search, which wins on near ties
    start_seconds: float = 15  # for a first organization under limits, which lets flows be fixed
    tiny: int = 500  # steps: CP-SAT needs no start, and where there is none, looking takes seconds
    needs_a_start: int = 5000  # steps: a smaller model is solved before that search stalls
    needs_a_guess: int = 10**6  # steps: a larger H takes long to ask a user's function about
    fixing: FixingParams = FixingParams()
    relaxation: RelaxationParams = RelaxationParams()
    branch_and_bound: BranchAndBoundParams = BranchAndBoundParams()


@dataclass(frozen=True, kw_only=True)
class ProverParams:
    """Its search starts from the optimum, and rounds take space. Tuned on certificates.py."""

    kept: float = 0.8  # of the pairs at most, for a round to be recorded
    kept_at_large_root: float = 1 / 3  # likewise, as those rounds are the longest
    large_root: int = 5000  # pairs
    near: float = 1e-4  # relative: an ascent that stalls this near to the cutoff gets the LP's help
    largest_lp: int = 10_000  # pairs
    fixing: FixingParams = FixingParams(reroutes=2)
    branch_and_bound: BranchAndBoundParams = BranchAndBoundParams(reroutes=2)


@dataclass(frozen=True, kw_only=True)
class DpParams:
    by_one_table: int = 16  # targets at the root, up to which all 3^m splits beat the LP
    amount_bits: int = 60  # to which amounts are rounded down; four still sum within an int64
    layouts: int = 60  # tries to lay out a tree on the intersections
    limits_at_once: int = 3  # more are added in rounds, as answers break them
    labels_per_family: int = 512  # of space to start with: ample even under ten limits


@dataclass(frozen=True, kw_only=True)
class BlockParams:
    """A block's size is its number of intersections. Tuned on large_families.py."""

    size_per_second: int = 500  # of a round: larger blocks give more, if they are solved
    largest_size: int = 20_000  # what reduced-cost fixing can still take
    first_round: float = 25  # seconds; each later one is twice as long
    fixed_rounds: tuple[tuple[int, float], ...] = ()  # sizes and seconds, in place of those
    misfits: int = 30  # classes of elements that a block turns down before it counts as full
    many_targets: int = 2000  # these alone make too many flows for one block


@dataclass(frozen=True, kw_only=True)
class AutoParams:
    """Which stages are worth their time. Tuned on benchmark.py and ablation.py."""

    # Within both of these, plain Python is done before a compiled solver has loaded.
    tiny_targets: int = 6
    tiny_steps: int = 400
    small_model: int = 3000  # flows: past this CP-SAT may be slow to find an organization
    listable: int = 10**6  # steps: in a smaller H, CP-SAT's bound beats that from blocks
    intersections_per_second: int = 4000  # on which the Lagrangian bound passes that from blocks
    most_intersections: int = 100_000  # as many as cpsat takes
    encoded_per_second: int = 5000  # steps of H that a typical rule gets through
    splits_per_second: int = 2 * 10**9  # of the compiled DP, to turn its work into seconds
    # The DP's time is predictable and CP-SAT's is not. So up to these seconds the DP goes first.
    easy_on_intersections: float = 1  # few, as CP-SAT is at its best there
    easy_on_subsets: float = 30
    widest_root: int = 48  # targets: the time for a wider partition cannot be told
    ample_seconds: float = 600  # with more, CP-SAT gets a turn even where blocks promise more
    head_start: float = 0.3  # seconds until the second core starts: most proofs need none
    dp_head_start: float = 1.5  # likewise, as only a stopped DP has use for an organization
    persists: bool = True  # the last stages go on until the time is up


@dataclass(frozen=True, kw_only=True)
class Params:
    seed: int = 0
    greedy: GreedyParams = GreedyParams()
    annealing: AnnealingParams = AnnealingParams()
    check_search: CheckSearchParams = CheckSearchParams()
    lns: LnsParams = LnsParams()
    cpsat: CpsatParams = CpsatParams()
    prover: ProverParams = ProverParams()
    dp: DpParams = DpParams()
    blocks: BlockParams = BlockParams()
    auto: AutoParams = AutoParams()

    def seed_of(self, stream: int) -> int:
        """Return a 31-bit seed for one of many random streams, as numba and CP-SAT need it."""
        return (self.seed * 1_000_003 + stream) % (2**31 - 1)
