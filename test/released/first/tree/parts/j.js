module.exports = { kind: require("./j.cjs").kind };
