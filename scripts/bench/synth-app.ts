// Prints the milliseconds to build and synthesize N constructs: `astra N`, or `bare N` for the floor.
import { App, TerraformResource, TerraformStack } from "cdktf";
import { AstraProvider, Role, User } from "cdktf-astra-control";

const [kind, size] = process.argv.slice(2);
const started = performance.now();
const app = new App();
const stack = new TerraformStack(app, "bench");
if (kind === "astra") new AstraProvider(stack, "astra");

for (let index = 0; index < Number(size) / 2; index++) {
  const email = `user${index}@example.com`;
  if (kind === "astra") {
    new User(stack, `u${index}`, { email }).grant(Role.VIEWER);
  } else {
    const user = new TerraformResource(stack, `u${index}`, { terraformResourceType: "terraform_data" });
    user.addOverride("input", email);
    new TerraformResource(user, "role", { terraformResourceType: "terraform_data" }).addOverride(
      "input",
      user.getStringAttribute("id"),
    );
  }
}
app.synth();
console.log(performance.now() - started);
