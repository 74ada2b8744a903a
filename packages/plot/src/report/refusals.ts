import { SummandError } from '@summand/kernel';

/** For a part of a report that some models cannot give. The rest is still worth having. */
export function unlessRefused<Part>(make: () => Part): Part | undefined {
  try {
    return make();
  } catch (error) {
    if (error instanceof SummandError) return undefined;
    throw error;
  }
}
