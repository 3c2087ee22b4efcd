import type { Card, Flight, HandshakeStep, Message, Setup } from '../protocol.ts';
import { count } from '../wording.ts';
import { drawCard, drawContents, drawFailure } from './cards.ts';
import { byId, element, fill } from './dom.ts';
import { oneAtATime, runJob } from './job.ts';

const [version, group, scenario] = ['version', 'group', 'scenario'].map((id) => byId<HTMLSelectElement>(id));
const [next, finish, flights, outcome] = ['next', 'finish', 'flights', 'outcome'].map((id) => byId(id));
const status = byId('handshake-status');
const supersede = oneAtATime();

let steps: AsyncGenerator<HandshakeStep, void>;

/** Wires up the panel that steps through a handshake. */
export function setUpHandshake(): void {
  byId('setup').onchange = restart;
  byId('restart').onclick = restart;
  next.onclick = advance;
  finish.onclick = async () => {
    while (await advance());
  };
  restart();
}

function restart(): void {
  for (const select of [group, scenario]) {
    for (const option of select.options) option.disabled = 'tls13' in option.dataset && version.value !== 'TLSv1.3';
    if (select.selectedOptions[0].disabled) select.selectedIndex = 0;
  }
  const setup = { version: version.value, group: group.value, scenario: scenario.value } as Setup;
  steps = runJob('handshake', setup, supersede());
  fill(flights);
  fill(outcome);
  fill(status, 'The client speaks first.');
  setOver(false);
}

/** Shows the next step, and tells whether there is another. */
async function advance(): Promise<boolean> {
  try {
    const { value: step } = await steps.next();
    if (!step) return false;
    if ('flight' in step) showFlight(step.flight);
    else await showOutcome(step.outcome);
    return 'flight' in step;
  } catch (error) {
    fill(status, drawFailure(error));
    setOver(true);
    return false;
  }
}

/** The buttons are not truly disabled, which would take the keyboard's focus away. */
function setOver(isOver: boolean): void {
  for (const button of [next, finish]) button.ariaDisabled = String(isOver);
}

function showFlight({ sender, bytes, messages, reception }: Flight): void {
  const number = flights.children.length + 1;
  const direction = sender === 'client' ? 'Client → server' : 'Server → client';
  const item = element(
    `li.panel.flight.${sender}`,
    element('h3', `${number}. ${direction} `, element('span.note', `${count(bytes, 'byte')} on the wire`)),
    ...messages.map(drawMessage),
    element('p.note', reception),
  );
  flights.append(item);
  item.scrollIntoView({ block: 'nearest' });
  fill(status, `Flight ${number}: the ${sender} sent ${count(messages.length, 'message')}.`);
}

async function showOutcome(card: Card): Promise<void> {
  const drawn = drawCard(card);
  fill(outcome, drawn);
  drawn.scrollIntoView({ block: 'nearest' });
  fill(status, card.verdict?.tone === 'good' ? 'Done: they connected.' : 'Done: the handshake failed.');
  setOver(true);
  await steps.return();
}

function drawMessage(message: Message): HTMLElement {
  const summary = element(
    'summary',
    element('strong', message.title),
    element('span.note', ` ${count(message.bytes, 'byte')} `),
    message.encrypted && element('span.encrypted', 'encrypted'),
    message.summary !== undefined && element('div', message.summary),
  );
  const contents = drawContents({ ...message, summary: undefined });
  return element('details', summary, ...contents);
}
