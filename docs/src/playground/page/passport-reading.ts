import type { ChipScenario, Exchange, Fact, ReadingStep, Stage } from '../protocol.ts';
import { count } from '../wording.ts';
import { drawContents, drawFailure } from './cards.ts';
import { byId, element, fill } from './dom.ts';
import { oneAtATime, runJob } from './job.ts';
import { drawResult } from './passport-result.ts';

const scenario = byId<HTMLSelectElement>('chip');
const [next, finish, stages, outcome, status] = ['next', 'finish', 'stages', 'outcome', 'status'].map((id) =>
  byId(`reading-${id}`),
);
const supersede = oneAtATime();

let steps: AsyncGenerator<ReadingStep, void>;

/** Wires up the steps through a read of the simulated chip. */
export function setUpPassportReading(): void {
  scenario.onchange = byId('reading-restart').onclick = restart;
  next.onclick = advance;
  finish.onclick = async () => {
    while (await advance());
  };
  restart();
}

function restart(): void {
  steps = runJob('reading', scenario.value as ChipScenario, supersede());
  fill(stages);
  fill(outcome);
  report('The chip is on the reader.', false);
}

function report(message: Node | string, isOver: boolean): boolean {
  fill(status, message);
  for (const button of [next, finish]) button.ariaDisabled = String(isOver);
  return !isOver;
}

/** Shows the next step, and tells whether there is another. */
async function advance(): Promise<boolean> {
  try {
    const { value: step } = await steps.next();
    if (!step) return false;
    const drawn = 'stage' in step ? [drawStage(step.stage)] : drawResult(step.result);
    ('stage' in step ? stages : outcome).append(...drawn);
    drawn[0].scrollIntoView({ block: 'nearest' });
    if ('stage' in step) return report(`Step ${stages.children.length}: ${step.stage.title}.`, false);
    await steps.return();
    return report('The read is over.', true);
  } catch (error) {
    return report(drawFailure(error), true);
  }
}

function drawStage({ title, summary, exchanges }: Stage): HTMLElement {
  const encrypted = exchanges.some((exchange) => exchange.encrypted);
  const heading = element(
    'summary',
    element('strong', `${stages.children.length + 1}. ${title}`),
    element('span.note', ` ${count(exchanges.length, 'exchange')} `),
    encrypted && element('span.encrypted', 'encrypted'),
    element('div', summary),
  );
  const toFact = ({ name, command, response }: Exchange): Fact => ({
    label: name,
    lines: [`→\u00a0${command}`, `←\u00a0${response}`],
    isCode: true,
  });
  return element('li', element('details', heading, ...drawContents({ title, facts: exchanges.map(toFact) })));
}
