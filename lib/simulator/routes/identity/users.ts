import { z } from "zod";
import type { Fields } from "../../core/account";
import { Problem, keepFixed } from "../../core/problem";
import { FULL_QUERY } from "../../core/query";
import { mount, sized, wireFlag, type Api } from "../../core/rest";

const line = sized(1, 63);

const profile = {
  email: z.string().regex(/^[^@\s]+@[^@\s]+$/),
  authProvider: z.enum(["local", "ldap"]).optional(),
  authID: z.string().optional(),
  firstName: sized(0, 63).optional(),
  lastName: sized(0, 63).optional(),
  companyName: line.optional(),
  phone: z.string().optional(),
  sendWelcomeEmail: wireFlag.optional(),
  postalAddress: z
    .strictObject({
      addressCountry: sized(2, 2),
      addressLocality: line,
      addressRegion: line,
      postalCode: line,
      streetAddress1: line,
      streetAddress2: line.optional(),
    })
    .optional(),
};

const NO_ADDRESS = {
  addressCountry: "",
  addressLocality: "",
  addressRegion: "",
  postalCode: "",
  streetAddress1: "",
  streetAddress2: "",
};

/** Unset values read back as empty strings. A PUT replaces the whole profile. */
export const profileFields = (body: Partial<z.infer<z.ZodObject<typeof profile>>>): Fields => ({
  firstName: body.firstName ?? "",
  lastName: body.lastName ?? "",
  companyName: body.companyName ?? "",
  phone: body.phone ?? "",
  postalAddress: { ...NO_ADDRESS, ...body.postalAddress },
});

export function users(api: Api): void {
  const table = api.account.defineTable("user", ["1.0", "1.1", "1.2"]);

  function requireUnusedEmail(email: string, exceptId?: string): void {
    const wanted = email.toLowerCase();
    if (table.all().some((user) => user.id !== exceptId && String(user.email).toLowerCase() === wanted)) {
      throw new Problem(409, 19, "A user with this email exists.");
    }
  }

  mount(api, {
    paths: ["core/v1/users"],
    table,
    query: FULL_QUERY,
    post: profile,
    create(body) {
      requireUnusedEmail(body.email);
      const { email, authProvider = "local" } = body;
      return {
        ...profileFields(body),
        email,
        authProvider,
        authID: authProvider === "local" ? email : (body.authID ?? ""),
        sendWelcomeEmail: "false",
        isEnabled: "true",
        isInviteAccepted: "true",
        state: "active",
        enableTimestamp: new Date().toISOString(),
        lastActTimestamp: "",
      };
    },
    put: {
      ...profile,
      email: profile.email.optional(),
      isEnabled: wireFlag.optional(),
      state: z.enum(["pending", "active", "suspended"]).optional(),
    },
    update(user, body) {
      keepFixed(
        api.account,
        user,
        body,
        user.authProvider === "local" ? ["authProvider"] : ["authProvider", "authID"],
      );
      if (body.email) requireUnusedEmail(body.email, user.id);
      const { email = user.email, isEnabled = user.isEnabled, state = user.state } = body;
      Object.assign(
        user,
        profileFields(api.account.quirks.has("put-merges") ? { ...(user as Fields), ...body } : body),
        { email, isEnabled, state },
      );
      if (user.authProvider === "local") user.authID = email;
    },
    remove: ({ id }) => {
      api.account.deleteUser(id);
    },
  });
}
