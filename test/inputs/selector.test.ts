import { checkSelector, selectorKey } from "../../providers/astra/inputs/selector";

test.each([
  "",
  "tier",
  "!canary",
  "tier=",
  " tier == db , app.kubernetes.io/name!=My_App.1 ",
  "tier in (db, web),zone notin(a),replicas>2",
])("the selector %j is taken", (selector) => expect(() => checkSelector(selector)).not.toThrow());

test.each([
  "tier: db",
  "tier = = db",
  "tier=db,",
  ",tier",
  "a,,b",
  "tier=db web",
  "tier in (db",
  "tier='db'",
  "=db",
  "!a=b",
  "a=b;c=d",
  "a..b/c=d",
  "a.-b/c=d",
])("the selector %j is refused", (selector) =>
  expect(() => checkSelector(selector)).toThrow("is not a Kubernetes label selector"),
);

test.each([
  ["tier=db, env in (a, b)", true],
  ["tier=db,env in (a,b)\n", true],
  ["  env in (b,a),\n  tier == db", true],
  ["tier in (db),env in (a,b)", true],
  ["tier=db,env in (a)", false],
  ["tier!=db,env in (a,b)", false],
  ["tier=DB,env in (a,b)", false],
  ["tier=db,env notin (a,b)", false],
  ["tier=db", false],
])("%j means the same as tier=db,env in (a,b): %s", (other, isSame) =>
  expect(selectorKey(other) === selectorKey("tier=db,env in (a,b)")).toBe(isSame),
);
