<script lang="ts">
  import { linkTo } from '../route.svelte.ts';
</script>

A method of your own must be <a href={linkTo('own')}>loaded again</a> after a reload.
