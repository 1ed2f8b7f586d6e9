import { formatValue } from '../../core/formats/display.ts';

/** Below this PSNR, a change to the pixels is plain to see. */
const LEAST_PSNR_DB = 28;

/** PSNR is low for any picture that has moved, however good it looks, so these go by their strength. */
const MOVES: Partial<Record<string, { verb: string; isGentle(strength: number): boolean }>> = {
  Rotation: { verb: 'turn', isGentle: (degrees) => degrees <= 15 },
  Translation: { verb: 'shift', isGentle: (pixels) => pixels <= 32 },
  CrSc: { verb: 'crop', isGentle: (ratio) => ratio >= 0.75 },
  Perspective: { verb: 'tilt', isGentle: (scale) => scale <= 0.2 },
};

export interface Attacked {
  attack: string;
  strength?: number;
  psnr?: number;
}

/** What an attack that moves pixels does, such as "turn". */
export function moveOf({ attack }: Attacked): string | undefined {
  return MOVES[attack]?.verb;
}

/** Says why the attacked picture no longer looks fine, if it does not. */
export function describeDamage({ attack, strength = 0, psnr = 0 }: Attacked): string | undefined {
  const move = MOVES[attack];
  if (move)
    return move.isGentle(strength) ? undefined : `Anyone would notice so large a ${move.verb}.`;
  if (psnr >= LEAST_PSNR_DB) return undefined;
  return `Its PSNR is ${formatValue(psnr)} dB, and this lesson asks for ${LEAST_PSNR_DB} dB or more.`;
}
