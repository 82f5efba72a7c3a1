// Requests to the studio's server. Paths are relative, and so carry the token.

/**
 * Throws an error with the server's own words if it refuses.
 * @template T
 * @param {string} name
 * @param {object} [body] With one, the request is a POST.
 * @returns {Promise<T>}
 */
export async function ask(name, body) {
  const post = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(`api/${name}`, body ? post : {}).catch(() => {
    throw new Error("The studio does not answer. Is it still running in its terminal?");
  });
  if (!response.ok) throw new Error(await response.text());
  const answer = await response.json();
  if (answer.refused) throw new Error(answer.refused);
  return answer;
}

/** @param {unknown} error */
export function reason(error) {
  return error instanceof Error ? error.message : String(error);
}
