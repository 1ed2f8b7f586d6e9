<script lang="ts">
  import type { MethodCatalogue } from '../../lab/background/experiment-service.ts';
  import Icon from '../components/Icon.svelte';
  import { recall, remember } from '../engine/preferences.ts';
  import { LESSONS } from '../learn/lessons.ts';
  import LessonView from '../learn/LessonView.svelte';
  import { linkTo, route } from '../route.svelte.ts';
  import type { OpenedLink } from '../state/workspace.ts';

  const { methodCatalogue, link }: { methodCatalogue: MethodCatalogue; link?: OpenedLink } =
    $props();
  const lesson = $derived(
    LESSONS.find(({ id }) => id === (link?.shared.lesson?.id ?? route.parts[0])) ?? LESSONS[0],
  );
  const following = $derived(LESSONS.at(LESSONS.indexOf(lesson) + 1));
  const next = $derived(
    following
      ? { title: 'Next lesson', link: linkTo('learn', following.id) }
      : { title: 'Go on to the lab', link: linkTo('lab') },
  );
  let passed = $state(recall<string[]>('lessons', []));

  function pass(): void {
    passed = [...new Set([...recall('lessons', []), ...passed, lesson.id])];
    remember('lessons', passed);
  }
</script>

<nav class="row wrap" aria-label="Lessons">
  {#if !route.focused}
    {#each LESSONS as { id, title }, index (id)}
      <a
        class="button"
        class:quiet={id !== lesson.id}
        aria-current={id === lesson.id ? 'step' : undefined}
        href={linkTo('learn', id)}
        {title}
      >
        {#if passed.includes(id)}<Icon name="check" /><span class="unseen">
            Passed:
          </span>{/if}{index + 1}<span class="title">{title}</span>
      </a>
    {/each}
  {/if}
</nav>
{#key lesson}<LessonView
    {methodCatalogue}
    {lesson}
    {link}
    next={route.focused ? undefined : next}
    onpass={pass}
  />{/key}

<style>
  nav {
    gap: 2px;
    padding: 8px max(12px, 50vw - 520px) 4px;
    background: var(--panel);
  }
  .button {
    position: relative;
    min-width: 32px;
    padding: 0 8px;
    font-size: 12px;
    text-decoration: none;
  }
  @media (width < 1500px) {
    .quiet .title {
      position: absolute;
      width: 1px;
      overflow: hidden;
      opacity: 0;
    }
  }
  @media (width < 820px) {
    .title {
      position: absolute;
      width: 1px;
      overflow: hidden;
      opacity: 0;
    }
  }
</style>
