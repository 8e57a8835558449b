contract Feed is Members {
    /// `time` is in Unix milliseconds.
    struct Round {
        uint64 time;
        $VALUE_STORED value;
    }

    struct History {
        uint64 latest;
        mapping(uint64 => Round) rounds;
    }

    /// One leaf of a report, with the siblings on its way to the root.
    struct Update {
        $KEY key;
        $VALUE value;
        bytes32[] path;
    }

    event Updated(uint64 indexed instance, uint64 time, $KEY key, $VALUE value);

    mapping($KEY => History) private histories;

    /// Skips a key that already has this instance or a later one, so that no sender can spoil
    /// another's batch by getting in first with one key. Reverts if that leaves none.
    function submit(uint64 instance, uint64 time, bytes32 root, bytes calldata signatures, Update[] calldata updates)
        external
    {
        _takeReport(instance, time, root, signatures);
        bool hasUpdated;
        for (uint256 i; i < updates.length; i++) {
            if (_rootOf(updates[i]) != root) revert NotInReport();
            if (_update(instance, time, updates[i])) hasUpdated = true;
        }
        if (!hasUpdated) revert NotLater();
    }

    function latest($KEY_CALLDATA key) external view returns ($VALUE_MEMORY value, uint64 time, uint64 instance) {
        instance = histories[key].latest;
        Round memory round = roundAt(key, instance);
        return (round.value, round.time, instance);
    }

    function roundAt($KEY_CALLDATA key, uint64 instance) public view returns (Round memory round) {
        round = histories[key].rounds[instance];
        if (round.time == 0) revert NoData();
    }

    function _update(uint64 instance, uint64 time, Update calldata update) private returns (bool) {
        History storage history = histories[update.key];
        if (instance <= history.latest) return false;
        $VALUE_CALLDATA value = update.value;
        history.latest = instance;
        history.rounds[instance] = Round(time, $STORE);
        emit Updated(instance, time, update.key, value);
        return true;
    }

    function _rootOf(Update calldata update) private pure returns (bytes32 node) {
        $VALUE_CALLDATA value = update.value;
        node = _leaf(abi.encode(update.key, $FIELDS));
        bytes32[] calldata path = update.path;
        for (uint256 i; i < path.length; i++) {
            node = _parent(node, path[i]);
        }
    }

    function _parent(bytes32 one, bytes32 other) private pure returns (bytes32 parent) {
        if (one > other) (one, other) = (other, one);
        assembly ("memory-safe") {
            mstore(0, one)
            mstore(32, other)
            parent := keccak256(0, 64)
        }
    }
}
