contract Feed is $BASES {
    /// `time` is in Unix milliseconds.
    struct Round {
        uint64 time;
        $VALUE_STORED value;
    }

    event Updated(uint64 indexed instance, uint64 time, $VALUE value);

    mapping(uint64 => Round) private rounds;

    function submit(uint64 instance, uint64 time, $VALUE_CALLDATA value, bytes calldata signatures) external {
        if (instance <= latestInstance) revert NotLater();
        _takeReport(instance, time, _leaf(abi.encode($FIELDS)), signatures);
        rounds[instance] = Round(time, $STORE);
        emit Updated(instance, time, value);
    }

    function latest() external view returns ($VALUE_MEMORY value, uint64 time, uint64 instance) {
        Round memory round = roundAt(latestInstance);
        return (round.value, round.time, latestInstance);
    }

    function roundAt(uint64 instance) public view returns (Round memory round) {
        round = rounds[instance];
        if (round.time == 0) revert NoData();
    }
$IF_NUMBER
$IF_NUMBER    function description() external pure override returns (string memory) {
$IF_NUMBER        return $NAME;
$IF_NUMBER    }
$IF_NUMBER
$IF_NUMBER    function _latestRound() internal view override returns (uint64) {
$IF_NUMBER        return latestInstance;
$IF_NUMBER    }
$IF_NUMBER
$IF_NUMBER    function _answer(uint64 instance) internal view override returns (int256, uint64) {
$IF_NUMBER        Round memory round = roundAt(instance);
$IF_NUMBER        return ($ANSWER, round.time);
$IF_NUMBER    }
}
