// One domain controller serves all of these, since starting it takes longer than any of them.
import { HAS_SAMBA, startSamba, type Samba } from "../../support/samba";
import { describeCauses } from "./causes";
import { describePeople } from "./people";
import { describePreflight } from "./preflight";
import { describeRotationGuide } from "./rotation-guide";

let samba: Samba;

beforeAll(async () => {
  if (!HAS_SAMBA) return;
  samba = await startSamba();
  await samba.addUser("svc", true);
  await samba.addGroup("Engineering", [await samba.addUser("auditor")]);
});

describe("a check of the directory", () => describeCauses(() => samba));
describe("preflight", () => describePreflight(() => samba));
describe("--directory", () => describePeople(() => samba));
// This one comes last, since it gives the domain controller another certificate.
describe("docs/rotation.md", () => describeRotationGuide(() => samba));
