import { byId } from './dom.ts';

const tabs = [...document.querySelectorAll<HTMLElement>('[role=tab]')];
const panelOf = (tab: HTMLElement): string => tab.getAttribute('aria-controls') ?? '';

/** Shows the panel with this ID, or else the first. */
export function showPanel(id: string): void {
  const chosen = tabs.find((tab) => panelOf(tab) === id) ?? tabs[0];
  for (const tab of tabs) {
    tab.ariaSelected = String(tab === chosen);
    tab.tabIndex = tab === chosen ? 0 : -1;
    byId(panelOf(tab)).hidden = tab !== chosen;
  }
}

/** Makes the tabs answer to clicks and arrow keys, and keeps the choice in the address. */
export function setUpTabs(): void {
  tabs.forEach((tab, index) => {
    tab.onclick = () => {
      showPanel(panelOf(tab));
      history.replaceState(null, '', `#${panelOf(tab)}`);
    };
    tab.onkeydown = (event) => {
      const place = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 }[event.key];
      const target = place === undefined ? undefined : tabs.at(place % tabs.length);
      if (!target) return;
      event.preventDefault();
      target.focus();
      target.click();
    };
  });
  const followAddress = (): void => showPanel(location.hash.slice(1));
  addEventListener('hashchange', followAddress);
  followAddress();
}
