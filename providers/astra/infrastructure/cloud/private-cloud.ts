// The private cloud that a cluster goes to when it names none.
import { UNKNOWN, type Unknown } from "../../../plugin/values";
import type { Source } from "../../api/collection";
import { hasStatus } from "../../api/errors";
import { CLOUDS, type Cloud } from "../../api/wire/topology";
import type { Context, Session } from "../../core/session";
import { exactlyOne } from "../../core/store/find";

async function findPrivateCloud({ api }: Session, source: Source): Promise<Cloud | undefined> {
  const clouds = (await api.of(CLOUDS).from(source).list()).filter(
    ({ cloudType }) => cloudType === "private",
  );
  if (clouds.length === 0) return undefined;
  return exactlyOne(clouds, {
    noun: "cloud",
    wanted: 'the type "private", which a cluster needs',
    describe: ({ name, cloudType }) => `${name} (${cloudType})`,
    narrow: "Set cloud_id to one of them:",
  });
}

export async function planPrivateCloud({ session, warn }: Context): Promise<string | Unknown> {
  const cloud = await findPrivateCloud(session, "cached");
  if (!cloud && !session.hasWritten)
    warn(
      'A cloud named "private" will be created',
      "A cluster needs a private cloud, and the account has none. It stays when the cluster goes. If this plan adds a private cloud itself, set cloud_id to that one.",
    );
  return cloud?.id ?? UNKNOWN;
}

/** Finds the private cloud, or creates it with the name that NetApp's toolkit uses. */
export function ensurePrivateCloud(session: Session): Promise<Cloud> {
  return session.exclusively("private cloud", async () => {
    try {
      const found = await findPrivateCloud(session, "fresh");
      return (
        found ?? (await session.api.of(CLOUDS).create("private", { name: "private", cloudType: "private" }))
      );
    } catch (error) {
      if (!hasStatus(error, 409)) throw error;
      // Another run may have created the cloud since we looked.
      const theirs = await findPrivateCloud(session, "fresh");
      if (theirs) return theirs;
      throw error.advise("Declare a private cloud under another name, and set cloud_id to it.");
    }
  });
}
