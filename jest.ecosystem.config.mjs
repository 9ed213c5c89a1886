import base from "./jest.config.json" with { type: "json" };

/** The tests that need a registry, Samba, PostgreSQL, another Node or a guide's shell steps. */
export default { ...base, roots: ["<rootDir>/test/ecosystem"], testPathIgnorePatterns: [] };
