// The typed data of a report, as docs/chains.md gives it.

export const domain = (salt) => ({ name: "valc", version: "1", salt });

const fields = (text) => text.split(",").map((it) => ({ type: it.split(" ")[0], name: it.split(" ")[1] }));

export const types = {
  Report: fields("uint64 instance,uint64 time,bytes32 root"),
  Handover: fields("bytes32 successor,uint64 firstInstance,address[] signers,uint64[] stakes,uint64 t"),
};
