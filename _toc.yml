format: jb-book
root: book/intro
parts:
  - caption: "Part I: The linear Kalman filter"
    chapters:
      - file: book/linear/00-ten-minutes
      - file: book/linear/01-ecg-and-noise
      - file: book/linear/02-gaussians
      - file: book/linear/03-kalman-filter
      - file: book/linear/04-steady-state
      - file: book/linear/05-tuning
      - file: book/linear/06-notch
  - caption: "Part II: A model of the heartbeat"
    chapters:
      - file: book/ecg/07-mcsharry
      - file: book/ecg/08-phase-and-mean-beat
      - file: book/ecg/09-ekf2
      - file: book/ecg/10-when-the-model-is-wrong
      - file: book/ecg/11-removing-the-heart
      - file: book/ecg/12-ekf17-and-compression
      - file: book/ecg/13-segmentation
  - caption: "Part III: Other nonlinear filters"
    chapters:
      - file: book/nonlinear/14-ukf-and-spectra
      - file: book/nonlinear/15-enkf-and-heartbeat
      - file: book/nonlinear/16-choosing-a-filter
  - caption: "Part IV: Beyond the lecture"
    chapters:
      - file: book/practice/17-designing-a-filter
      - file: book/practice/18-beyond-one-gaussian
      - file: book/practice/19-live-monitor
  - caption: Labs
    chapters:
      - file: book/labs/other-signals
      - file: book/labs/denoising-mitdb
      - file: book/labs/fetal-heartbeat
      - file: book/labs/heart-in-eeg-and-emg
      - file: book/labs/compressing-mitdb
      - file: book/labs/segmenting-qtdb
      - file: book/own-ecg
  - caption: Mini-projects
    chapters:
      - file: book/projects/index
      - file: book/projects/scalar
      - file: book/projects/notch
      - file: book/projects/ekf2
      - file: book/projects/intervals
      - file: book/projects/ensemble
  - caption: Appendices
    chapters:
      - file: book/appendix/refresher
      - file: book/appendix/notation
      - file: book/appendix/glossary
      - file: book/appendix/mistakes
      - file: book/appendix/api
        sections:
          - file: book/appendix/api/everyday
          - file: book/appendix/api/filters
          - file: book/appendix/api/models
          - file: book/appendix/api/ecg
          - file: book/appendix/api/data
          - file: book/appendix/api/course
          - file: book/appendix/api/live
          - file: book/appendix/api/projects
          - file: book/appendix/api/cli
      - file: book/appendix/bibliography
