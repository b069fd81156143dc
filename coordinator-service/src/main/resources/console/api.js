// The REST API. The session's token travels in a header, so no other site can make the browser send it.

const TOKEN = 'afterimage.session';
let clockOffset = 0;

export class Problem extends Error {
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

/** The coordinator's time, so that ages are right on a machine whose clock is not. */
export const now = () => Date.now() + clockOffset;

async function call(method, path, body, authorization) {
  const token = localStorage.getItem(TOKEN);
  const headers = {'Content-Type': 'application/json'};
  if (authorization || token) headers.Authorization = authorization ?? `Session ${token}`;
  let response;
  let answer;
  try {
    response = await fetch(`api/v1/${path}`, {method, headers, body: body && JSON.stringify(body)});
    answer = response.status === 204 ? null : await response.json();
  } catch {
    throw new Problem('UNANSWERED', 'The coordinator does not answer.');
  }
  // The header counts whole seconds, so only a clear difference is believed.
  const offset = Date.parse(response.headers.get('Date')) + 500 - Date.now();
  clockOffset = Math.abs(offset) > 3000 ? offset : 0;
  if (!response.ok) throw new Problem(answer.code, answer.message);
  return answer;
}

export function query(parameters) {
  const given = Object.entries(parameters).filter(([, value]) => value);
  return given.length ? `?${new URLSearchParams(given)}` : '';
}

export const get = (path, parameters = {}) => call('GET', path + query(parameters));

export const post = (path, body) => call('POST', path, body);

export async function signIn(name, password) {
  const pair = String.fromCharCode(...new TextEncoder().encode(`${name}:${password}`));
  const {user, token} = await call('POST', 'session', undefined, `Basic ${btoa(pair)}`);
  localStorage.setItem(TOKEN, token);
  return user;
}

export async function signOut() {
  await call('DELETE', 'session').catch(() => {});
  localStorage.removeItem(TOKEN);
}
